package manual

import (
	"bytes"
	"fmt"
	"strings"
)

// The completions ask the program for its fields and interfaces, and pick the names with these.
const (
	listFields     = `--fields 2>/dev/null | awk '/^[a-z]/ && !/^finding[.]/ && $2 !~ /^group/ { print $1 }'`
	listInterfaces = `-D 2>/dev/null | awk '{ sub(/^[0-9]+[.]/, ""); print $1 }'`
)

// The placeholders whose values can be completed.
const (
	fileValue      = "FILE"
	fieldValue     = "FIELD"
	interfaceValue = "IFACE"
)

const bashScript = `# %s
_tpktdump() {
	local word=$2 flag=$3 words=
	# Bash splits --flag=value at the sign.
	if [[ $flag == = ]]; then
		flag=${COMP_WORDS[COMP_CWORD - 2]}
	fi
	case $flag in
%s	*)
		if [[ $word != -* ]]; then
			compopt -o default
			return
		fi
		words='%s'
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -F _tpktdump tpktdump
`

// Bash is the completion for bash. It does not need the bash-completion package.
func Bash(options []Option) []byte {
	var cases bytes.Buffer
	var names []string
	for _, o := range options {
		names = append(names, o.spellings()...)
		if o.value != "" {
			fmt.Fprintf(&cases, "\t%s) %s ;;\n", strings.Join(o.spellings(), " | "), bashAction(o))
		}
	}
	return fmt.Appendf(nil, bashScript, generated, &cases, strings.Join(names, " "))
}

// bashAction completes an option's value.
func bashAction(o Option) string {
	switch {
	case o.value == fileValue:
		return "compopt -o default; return"
	case o.value == fieldValue:
		return `words=$("$1" ` + listFields + ")"
	case o.value == interfaceValue:
		return `words=$("$1" ` + listInterfaces + ")"
	case o.choices != nil:
		return "words='" + strings.Join(o.choices, " ") + "'"
	default:
		return "return"
	}
}

const zshScript = `#compdef tpktdump
# %s
local program=$words[1]
_tpktdump_fields() { compadd "$@" -- $($program %s) }
_tpktdump_interfaces() { compadd "$@" -- $($program %s) }

_arguments -s -S \
%s	'*:capture:_files'
`

// Zsh is the completion for zsh.
func Zsh(options []Option) []byte {
	var specs bytes.Buffer
	for _, o := range options {
		for _, name := range o.spellings() {
			fmt.Fprintf(&specs, "\t'%s' \\\n", zshSpec(o, name))
		}
	}
	return fmt.Appendf(nil, zshScript, generated, listFields, listInterfaces, &specs)
}

var (
	zshEscape  = strings.NewReplacer("'", `'\''`, "[", `\[`, "]", `\]`, ":", `\:`)
	zshActions = map[string]string{fileValue: "_files", fieldValue: "_tpktdump_fields", interfaceValue: "_tpktdump_interfaces"}
)

// zshSpec describes one spelling of an option to _arguments.
func zshSpec(o Option, name string) string {
	excluded := "(" + strings.Join(o.spellings(), " ") + ")"
	if o.repeats {
		excluded = "*"
	}
	usage := "[" + zshEscape.Replace(o.usage) + "]"
	if o.value == "" {
		return excluded + name + usage
	}
	joint := "+" // the value may follow at once
	if strings.HasPrefix(name, "--") {
		joint = "="
	}
	action := zshActions[o.value]
	if o.choices != nil {
		action = "(" + strings.Join(o.choices, " ") + ")"
	}
	return excluded + name + joint + usage + ":" + o.value + ":" + action
}

const fishScript = `# %s
function __tpktdump_fields
    tpktdump %s
end

function __tpktdump_interfaces
    tpktdump %s
end

`

// Fish is the completion for fish.
func Fish(options []Option) []byte {
	escape := strings.NewReplacer(`\`, `\\`, "'", `\'`)
	script := fmt.Appendf(nil, fishScript, generated, listFields, listInterfaces)
	for _, o := range options {
		line := "complete -c tpktdump -l " + o.long
		if o.short != "" {
			line += " -s " + o.short
		}
		switch {
		case o.value == fileValue:
			line += " -r -F"
		case o.value == fieldValue:
			line += " -x -a '(__tpktdump_fields)'"
		case o.value == interfaceValue:
			line += " -x -a '(__tpktdump_interfaces)'"
		case o.choices != nil:
			line += " -x -a '" + strings.Join(o.choices, " ") + "'"
		case o.value != "":
			line += " -x"
		}
		script = fmt.Appendf(script, "%s -d '%s'\n", line, escape.Replace(o.usage))
	}
	return script
}
