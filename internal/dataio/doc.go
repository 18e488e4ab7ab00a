// Package dataio reads covariance matrices, readings, sites and side constraints from the files
// that people have, and writes results to files atomically.
//
// A reader never guesses silently. What it skips, assumes or repairs is listed in the Notes of
// its result, and where a file can be read in two ways it returns an [InputError] that names the
// flag that decides. Indices count from 0 in the API and from 1 in files and messages.
package dataio
