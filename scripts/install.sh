#!/bin/sh
# Usage: install.sh [--remove] FOLDER
# Installs ./mesp-ipopt, with the man page and the shell completions that it prints, under FOLDER.
set -eu
umask 022

action=put
if [ "${1-}" = --remove ]; then
	action=remove
	shift
fi
prefix=${1?usage: install.sh [--remove] FOLDER}
case $prefix in
\~/*) prefix=$HOME/${prefix#??} ;; # some shells pass PREFIX=~/x on unexpanded
esac
program=$(dirname "$0")/../mesp-ipopt

scratch=$(mktemp)
trap 'rm -f "$scratch"' EXIT

# put PATH MODE COMMAND... installs the output of the command.
put() {
	target=$prefix/$1 mode=$2
	shift 2
	"$@" >"$scratch"
	mkdir -p "$(dirname "$target")"
	install -m "$mode" "$scratch" "$target"
	echo "installed $target"
}

remove() {
	[ -e "$prefix/$1" ] || return 0
	rm "$prefix/$1"
	echo "removed $prefix/$1"
}

$action bin/mesp-ipopt 755 cat "$program"
$action share/man/man1/mesp-ipopt.1 644 "$program" man
$action share/bash-completion/completions/mesp-ipopt 644 "$program" completion bash
$action share/zsh/site-functions/_mesp-ipopt 644 "$program" completion zsh
$action share/fish/vendor_completions.d/mesp-ipopt.fish 644 "$program" completion fish
