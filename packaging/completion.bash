# shellcheck shell=bash
# Bash completion for coppice. It reads the program's own help, so it cannot age.

_coppice() {
  local coppice=${1/#\~/$HOME} word=$2 previous=$3 words
  if ((COMP_CWORD == 1)) || [[ ${COMP_WORDS[1]} == help ]]; then
    words=$("$coppice" --help | awk '/^Commands:/, /^$/ { if (/^ /) print $1 }')
  else
    local options
    options=$("$coppice" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n '/^Options:/,/^$/p')
    if [[ $word == -* ]]; then
      words=$(sed -En 's/^ +(-., )?(--[a-z0-9-]+).*/\2/p' <<<"$options")
    elif [[ $previous =~ ^--[a-z-]+$ ]]; then
      # Choices stand as `a|b`, or open the option's help as `a (the default), b or c`.
      words=$(sed -En -e "s/^ +(-., )?$previous ([a-z]+(\|[a-z]+)+) .*/\2/p" \
        -e "s/^ +(-., )?$previous [A-Z]+ +([a-z]+) \(the default\)([a-z, ]*).*/\2\3/p" \
        <<<"$options" | sed 's/[|,]/ /g; s/ or / /')
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _coppice coppice
