# Sourced by audit and test: makes .environment hold the project with the extras in $extras.
# It is rebuilt when pyproject.toml changes or the checkout moves.
# It is not .venv, which may be the user's own, or a file that tox wrote.

venv="$root/.environment"
stamp="$venv/installed$extras"
wanted=$(echo "$root" && cat "$root/pyproject.toml")

fail() {
    echo "Error: $1" >&2
    exit 2
}

recent_python() {
    for python in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && return
    done
    fail "Python 3.11 or later is needed. Put it on PATH, or name it in PYTHON."
}

if [ "$(cat "$stamp" 2>/dev/null)" != "$wanted" ]; then
    echo "Installing into $venv (once)" >&2
    if ! "$venv/bin/python" -m pip --version >/dev/null 2>&1; then
        recent_python
        "$python" -m venv --clear "$venv" >&2 ||
            fail "cannot make a virtual environment. On Debian, install python3-venv."
    fi
    (cd "$root" && "$venv/bin/python" -m pip install --quiet --editable ".$extras" >&2) ||
        fail "the installation failed, for the reason above."
    printf '%s\n' "$wanted" >"$stamp"
fi
PATH="$venv/bin:$PATH"
