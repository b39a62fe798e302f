package manual

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

// Option is a flag, as the manual page and the completions need it.
type Option struct {
	long, short, usage string
	value              string // the placeholder, such as FILE; empty if the flag takes none
	choices            []string
	repeats            bool
}

// Options describes a set of flags. choices has the values of those that take only a few, by long name.
func Options(set *pflag.FlagSet, choices map[string][]string) []Option {
	var options []Option
	set.VisitAll(func(f *pflag.Flag) {
		value, usage := pflag.UnquoteUsage(f)
		_, repeats := f.Value.(pflag.SliceValue)
		options = append(options, Option{
			long: f.Name, short: f.Shorthand, usage: usage, value: value, choices: choices[f.Name], repeats: repeats,
		})
	})
	return options
}

func (o Option) spellings() []string {
	if o.short == "" {
		return []string{"--" + o.long}
	}
	return []string{"-" + o.short, "--" + o.long}
}

// Usage lists the options for --help, within 80 columns.
func Usage(options []Option) string {
	const indent, width = 29, 80
	var text strings.Builder
	for _, o := range options {
		name := strings.Join(o.spellings(), ", ")
		if o.short == "" {
			name = "    " + name
		}
		line := fmt.Sprintf("  %-*s", indent-2, strings.TrimRight(name+" "+o.value, " "))
		for word := range strings.FieldsSeq(o.usage) {
			if len(line)+1+len(word) > width {
				text.WriteString(line + "\n")
				line = strings.Repeat(" ", indent)
			}
			line += " " + word
		}
		text.WriteString(line + "\n")
	}
	return text.String()
}
