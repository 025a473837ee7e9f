#compdef coppice
# Zsh completion for coppice. It reads the program's own help, so it cannot age.

local coppice=${~words[1]} line option value help
local -a specs match mbegin mend

if ((CURRENT == 2)) || [[ $words[2] == help ]]; then
  specs=(${(f)"$($coppice --help | sed -En '/^Commands:/,/^$/s/^ +([a-z]+) +/\1:/p')"})
  _describe command specs
  return
fi

for line in ${(f)"$($coppice $words[2] --help 2>/dev/null | sed -n '/^Options:/,/^$/p')"}; do
  [[ $line =~ '^ +(-., )?(--[a-z0-9-]+)( ([^ ]+))? +(.*)$' ]] || continue
  option=$match[2] value=${match[4]//:/\\:} help=${match[5]//(#m)[\[\]:]/\\$MATCH}
  if [[ $value =~ '^[a-z|]+$' ]]; then
    value=":choice:(${value//\|/ })"
  elif [[ $help =~ '^([a-z]+) \(the default\)([a-z, ]*)' ]]; then
    value=":$value:($match[1] ${${match[2]//,/}// or / })"
  elif [[ $value == (FILE|DIR|FOLDER) ]]; then
    value=":$value:_files"
  elif [[ -n $value ]]; then
    value=":$value: "
  fi
  specs+=("*${option}[$help]$value")
done
shift words
((CURRENT--))
_arguments $specs '*:file:_files'
