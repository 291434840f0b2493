# shellcheck shell=bash
# Completion for hilt. Commands, flags and plants come from the program itself.
_hilt() {
    local current=${COMP_WORDS[COMP_CWORD]} program=${COMP_WORDS[0]} words=
    case ${COMP_WORDS[COMP_CWORD - 1]} in
    --clock) words="realtime lockstep" ;;
    --protocol) words="binary text dbc" ;;
    --wait) words="auto sleep spin" ;;
    --board) words="builtin $(compgen -G '/dev/tty[AU][CS][MB]*'; compgen -G '/dev/serial/by-id/*')" ;;
    plants) words=$("$program" plants | sed -n 's/^\([a-z-]\+\)  .*/\1/p') ;;
    esac
    if [ "$COMP_CWORD" -eq 1 ]; then
        words="--help --version $("$program" --help | sed -n 's/^  \([a-z]\+\) .*/\1/p')"
    elif [[ $current == -* ]]; then
        words=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(--[a-z-]\+\).*/\1/p')
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}
complete -o default -F _hilt hilt
