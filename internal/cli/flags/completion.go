package flags

import (
	"fmt"
	"slices"
	"strings"
)

// Shells are those that Completion knows, written as operands.
const Shells = "bash|zsh|fish"

// Completion returns the completion script for a shell, or "" if the shell is not known.
func (p *Program) Completion(shell string) string {
	write, known := map[string]func([]*wordCompletion) string{"bash": bashScript, "zsh": zshScript, "fish": fishScript}[shell]
	if !known {
		return ""
	}
	return write(p.wordCompletions())
}

// A wordCompletion is what may follow one first word of a command, or none.
type wordCompletion struct {
	word  string
	next  []string
	flags []*Flag
}

// wordCompletions returns the default command's completion last.
func (p *Program) wordCompletions() []*wordCompletion {
	var all []*wordCompletion
	root := &wordCompletion{}
	for _, c := range p.Commands {
		word, second, _ := strings.Cut(c.Name, " ")
		current := root
		if word != "" {
			if !slices.Contains(root.next, word) {
				root.next, all = append(root.next, word), append(all, &wordCompletion{word: word})
			}
			current = all[slices.Index(root.next, word)]
		}
		if second != "" {
			current.next = append(current.next, second)
		} else if c.Operands == Shells {
			current.next = strings.Split(Shells, "|")
		}
		for f := range c.flags() {
			if !f.Unlisted && !slices.ContainsFunc(current.flags, func(known *Flag) bool { return known.Name == f.Name }) {
				current.flags = append(current.flags, f)
			}
		}
	}
	return append(all, root)
}

// bourneCases returns the part of a script that bash and zsh share. From the words typed, in $line,
// and the last of them, in $previous, it sets $flags, $next and $choices.
func bourneCases(all []*wordCompletion) string {
	var byCommand, byFlag strings.Builder
	valued := map[string]bool{}
	for _, c := range all {
		names := []string{"--help"}
		for _, f := range c.flags {
			names = append(names, dashed(f.Name))
			if f.choices() != nil && !valued[f.Name] {
				valued[f.Name] = true
				fmt.Fprintf(&byFlag, "    --%s) choices='%s' ;;\n", f.Name, strings.Join(f.choices(), " "))
			}
		}
		pattern := "*' " + c.word + " '*"
		if c.word == "" {
			pattern, names = "*", append(names, "--version")
		}
		fmt.Fprintf(&byCommand, "    %s) next='%s' flags='%s' ;;\n", pattern, strings.Join(c.next, " "), strings.Join(names, " "))
	}
	return "  local flags next choices\n  case $line in\n" + byCommand.String() + "  esac\n  case $previous in\n" + byFlag.String() + "  esac\n"
}

func bashScript(all []*wordCompletion) string {
	return `_urlsieve() {
  local line=" ${COMP_WORDS[*]:1:COMP_CWORD-1} " current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}
` + bourneCases(all) + `  if [[ -n $choices ]]; then
    COMPREPLY=($(compgen -W "$choices" -- "$current"))
  elif [[ $current == -* ]]; then
    COMPREPLY=($(compgen -W "$flags" -- "$current"))
  else
    local IFS=$'\n'
    COMPREPLY=($(compgen -W "${next// /$IFS}" -- "$current") $(compgen -f -- "$current"))
  fi
}
complete -o filenames -F _urlsieve urlsieve
`
}

func zshScript(all []*wordCompletion) string {
	return `#compdef urlsieve
_urlsieve() {
  local line=" ${words[2,CURRENT-1]} " previous=${words[CURRENT-1]}
` + bourneCases(all) + `  if [[ -n $choices ]]; then
    compadd -- ${=choices}
  elif [[ $PREFIX == -* ]]; then
    compadd -- ${=flags}
  else
    compadd -- ${=next}
    _files
  fi
}
if [[ $funcstack[1] == _urlsieve ]]; then _urlsieve "$@"; else compdef _urlsieve urlsieve; fi
`
}

func fishScript(all []*wordCompletion) string {
	var out strings.Builder
	quote := strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	for _, c := range all {
		condition := "__fish_seen_subcommand_from " + c.word
		if c.word == "" {
			condition = "not " + condition + strings.Join(c.next, " ")
		}
		start := "complete -c urlsieve -n '" + condition + "'"
		if c.next != nil {
			fmt.Fprintf(&out, "%s -a '%s'\n", start, strings.Join(c.next, " "))
		}
		for _, f := range c.flags {
			value := ""
			if f.choices() != nil {
				value = " -x -a '" + strings.Join(f.choices(), " ") + "'"
			} else if f.Value != "" {
				value = " -r"
			}
			fmt.Fprintf(&out, "%s -l %s%s -d '%s'\n", start, f.Name, value, quote.Replace(f.Usage))
		}
	}
	return out.String()
}
