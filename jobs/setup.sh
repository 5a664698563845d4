# shellcheck shell=bash
# The set-up that the jobs, tests/run.sh and .ci/run share. Source it from the root of the tree.
#
# Whatever is already there, from modules or packages, is used as it is. What is missing is
# installed with apt where that is allowed, else put inside this tree where that is possible, and
# else named.

say() {
    printf '%s\n' "$*" >&2
}

die() {
    say "error: $*"
    exit 1
}

have() {
    command -v "$1" >/dev/null
}

# Never tries sudo on the off chance: a cluster reports that as an incident.
can_install() {
    have apt-get || return 1
    [[ $EUID == 0 ]] && return 0
    have sudo && { [[ " $(id -nG) " =~ \ (sudo|admin)\  ]] || sudo -ln &>/dev/null; }
}

# install_packages PACKAGE...: fails, naming the absent ones, where it may not install them.
install_packages() {
    local package absent=() as_root=(env DEBIAN_FRONTEND=noninteractive)
    for package in "$@"; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            absent+=("$package")
    done
    ((${#absent[@]})) || return 0
    if ! can_install; then
        say "Cannot install these Debian packages here: ${absent[*]}"
        return 1
    fi
    say "Installing ${absent[*]}"
    [[ $EUID == 0 ]] || as_root=(sudo "${as_root[@]}")
    # One unreachable source fails the update, though the others may hold all that is needed.
    [[ ${OSPO_APT_UPDATED:-} ]] || "${as_root[@]}" apt-get -qq update || true
    export OSPO_APT_UPDATED=1
    "${as_root[@]}" apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends \
        "${absent[@]}" >/dev/null
}

require_build_tools() {
    local compiler=${CC:-cc} absent=()
    have "${compiler%% *}" || absent+=(build-essential)
    have make || have ninja || absent+=(make)
    have cmake || absent+=(cmake)
    ((${#absent[@]} == 0)) || install_packages "${absent[@]}" ||
        die "the build needs a C compiler, make and CMake: load their modules, or install them"
}

# configure [CMAKE_ARGUMENT...]: CMake decides what is missing, and names each Debian package.
configure() {
    local log packages arguments=(-S . -B build "$@")
    require_build_tools
    # The release preset shares this folder, and uses Ninja.
    if [[ ! -e build/CMakeCache.txt ]] && have ninja; then
        arguments+=(-G Ninja)
    fi
    log=$(cmake "${arguments[@]}" 2>&1) && return 0
    mapfile -t packages < <(sed -n 's/.*(Debian: \([^)]*\)).*/\1/p' <<<"$log" | tr ' ' '\n')
    if can_install; then install_packages "${packages[@]}"; fi
    cmake "${arguments[@]}" >/dev/null || 
        die "the build could not be configured; without root or modules, see environment.yml"
}

# build_targets [TARGET...]
build_targets() {
    local log
    say "Building in build/"
    log=$(cmake --build build --parallel "$(cores)" --target "${@:-all}" 2>&1) ||
        die "the build failed:"$'\n'"$log"
}

# Prints the first Python that imports all of the modules given.
find_python() {
    local candidate
    for candidate in ${OSPO_PYTHON:+"$OSPO_PYTHON"} python3 /usr/bin/python3 deps/venv/bin/python; do
        "$candidate" -c '
import importlib, sys
assert sys.version_info >= (3, 10)
for module in sys.argv[1:]:
    importlib.import_module(module)
print(sys.executable)' "$@" 2>/dev/null && return 0
    done
    return 1
}

# require_python [MODULE...]: sets `python` to one that runs the analysis and has these too.
require_python() {
    local modules=(h5py matplotlib numpy pandas scipy yaml "$@")
    local packages=("${modules[@]/#yaml/PyYAML}")
    python=$(find_python "${modules[@]}") && return 0
    if can_install; then
        install_packages "${modules[@]/#/python3-}"
    else
        say "Installing ${modules[*]} into deps/venv"
        python=$(find_python venv) && "$python" -m venv deps/venv &&
            deps/venv/bin/python -m pip install --quiet "${packages[@]/#sklearn/scikit-learn}"
    fi || true
    python=$(find_python "${modules[@]}") ||
        die "no Python 3.10 or later has ${modules[*]}: load one, or name it in OSPO_PYTHON"
}

# At most 8, since this may be a login node.
cores() {
    local count
    count=$(env -u OMP_NUM_THREADS nproc)
    echo $((count < 8 ? count : 8))
}

# Lets Open MPI start a rank on each hardware thread, and start as root in a container.
allow_mpirun() {
    export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
}
