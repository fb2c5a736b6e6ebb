#!/bin/sh
# Installs contestlib on first use and opens its start screen.
here="$(cd "$(dirname "$0")" && pwd)"
cd "$here" || exit 1

# A file manager gives no terminal, and the progress must be seen.
if [ ! -t 1 ] && [ -n "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ] && [ -z "${CONTESTLIB_TERMINAL:-}" ]; then
    export CONTESTLIB_TERMINAL=1
    for terminal in "x-terminal-emulator -e" "gnome-terminal --" "konsole -e" "xfce4-terminal -x" "xterm -e"; do
        command -v "${terminal% *}" >/dev/null && exec $terminal sh "$here/Start-Linux.sh" "$@"
    done
fi

fail() {
    if [ -t 0 ]; then
        printf 'Нажмите Enter / Press Enter '
        read -r _
    fi
    exit 1
}

# 3.15 comes after the others, as it cannot read 7z archives.
for python in python3.14 python3.13 python3.12 python3.11 python3.15 python3 python; do
    if "$python" install/suitable.py >/dev/null 2>&1; then
        "$python" "$here/run.py" start "$@" || fail
        exit 0
    fi
done
cat install/no-python.txt
fail
