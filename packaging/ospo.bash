# shellcheck shell=bash
# Bash completion for ospo. Commands, flags and keys come from the program that is being completed.

_ospo_words() {
    local program=$1 current=$2 previous=$3 command=${COMP_WORDS[1]} help
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        "$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p'
        echo --help --version
        return
    fi
    help=$("$program" "$command" --help) || return
    if [[ $current == -* ]]; then
        sed -n 's/^ *\(-., \)\{0,1\}\(--[a-z-]*\) .*/\2/p' <<<"$help"
    elif [[ $command == options ]]; then
        "$program" options | sed -n 's/^\([a-z][a-z_.]*\).*/\1/p'
    elif [[ $help == *KEY=VALUE* && $COMP_CWORD -gt 2 && $previous != [-=]* ]]; then
        "$program" options | sed -n 's/^\([a-z][a-z_.]*\).*/\1=/p'
    fi
}

_ospo() {
    mapfile -t COMPREPLY < <(compgen -W "$(_ospo_words "$@" 2>/dev/null)" -- "$2")
    if [[ ${COMPREPLY[0]:-} == *= ]]; then
        compopt -o nospace 2>/dev/null
    fi
}

# Where there is no word to offer, bash offers file names.
complete -o default -F _ospo ospo
