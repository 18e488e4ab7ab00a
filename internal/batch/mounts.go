package batch

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// localLockOptions are the mount options of NFS and Lustre under which every lock is granted, but only
// this node knows of it.
var localLockOptions = []string{"nolock", "local_lock=all", "localflock"}

// LockWarning says so if Linux has the folder mounted with locks that do not reach other nodes. It is
// empty otherwise.
func LockWarning(dir string) string {
	mounts, _ := os.ReadFile("/proc/self/mounts")
	dir, _ = filepath.Abs(dir)
	for _, path := range []string{dir, filepath.Dir(dir)} { // a new job's folder is not there yet
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return lockWarning(string(mounts), filepath.Join(target, strings.TrimPrefix(dir, path)))
		}
	}
	return ""
}

func lockWarning(mounts, dir string) string {
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`)
	var point string
	var options []string
	for line := range strings.Lines(mounts) {
		fields := strings.Fields(line)
		if len(fields) < 4 {
			continue
		}
		// The deepest mount counts, and of several at one place the last.
		at := unescape.Replace(fields[1])
		if len(at) >= len(point) && strings.HasPrefix(dir+"/", strings.TrimSuffix(at, "/")+"/") {
			point, options = at, strings.Split(fields[3], ",")
		}
	}
	for _, option := range localLockOptions {
		if slices.Contains(options, option) {
			return fmt.Sprintf("%s is mounted with %s, so its locks do not reach other nodes. "+
				"Never run one part on two nodes at once, or use a folder on another file system", point, option)
		}
	}
	return ""
}
