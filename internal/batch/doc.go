// Package batch keeps long runs on disk and spreads them over processes and clusters: checkpoint files,
// sweeps and their workers, job folders, and the scripts that run a job folder on Slurm.
// docs/clusters.md describes the formats.
//
// A file that cannot be used is reported as a *mesp.InputError, and is left as it was.
package batch
