#!/bin/sh
# Finder opens a .command file in Terminal; the rest is as on Linux.
export PATH="$PATH:/usr/local/bin:/opt/homebrew/bin" CONTESTLIB_TERMINAL=1
exec sh "$(dirname "$0")/Start-Linux.sh" "$@"
