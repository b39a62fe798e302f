package manual

import (
	"fmt"
	"strings"

	"github.com/spf13/pflag"
)

// Option is a flag, as the help, the manual page and the completions need it.
type Option struct {
	long, short string
	usage       string
	value       string // the placeholder, such as FILE; empty if the flag takes none
	choices     []string
	repeats     bool
	heading     string // set on the first option of a group
}

// Options describes a set of flags. By long name, headings has the heading above
// the first flag of each group, and choices the values of those that take only a few.
func Options(set *pflag.FlagSet, headings map[string]string, choices map[string][]string) []Option {
	var options []Option
	set.VisitAll(func(f *pflag.Flag) {
		o := Option{long: f.Name, short: f.Shorthand, choices: choices[f.Name], heading: headings[f.Name]}
		o.value, o.usage = pflag.UnquoteUsage(f)
		if f.NoOptDefVal != "" {
			o.value = ""
		}
		_, o.repeats = f.Value.(interface{ GetSlice() []string })
		options = append(options, o)
	})
	return options
}

func (o Option) spellings() []string {
	if o.short == "" {
		return []string{"--" + o.long}
	}
	return []string{"-" + o.short, "--" + o.long}
}

// The layout of --help.
const (
	usageColumn = 30
	helpWidth   = 80
)

// Usage lists the options for --help.
func Usage(options []Option) string {
	var text strings.Builder
	for _, o := range options {
		if o.heading != "" {
			fmt.Fprintf(&text, "\n%s:\n", o.heading)
		}
		o.writeUsage(&text)
	}
	return text.String()
}

func (o Option) writeUsage(text *strings.Builder) {
	line := "  "
	if o.short == "" {
		line += "    "
	}
	line += strings.TrimSpace(strings.Join(o.spellings(), ", ") + " " + o.value)
	for word := range strings.FieldsSeq(o.usage) {
		line = fmt.Sprintf("%-*s", usageColumn-1, line)
		if len(line)+len(" ")+len(word) > helpWidth {
			text.WriteString(line + "\n")
			line = strings.Repeat(" ", usageColumn-1)
		}
		line += " " + word
	}
	text.WriteString(line + "\n")
}
