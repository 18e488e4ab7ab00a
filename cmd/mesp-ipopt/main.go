// Command mesp-ipopt solves maximum-entropy sampling problems. See docs/usage.md, or --help.
package main

import (
	"os"

	"github.com/mesp-solver/mesp/internal/cli"
)

func main() { os.Exit(cli.Main()) }
