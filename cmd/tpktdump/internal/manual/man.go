package manual

import (
	"bytes"
	_ "embed" // for the page's fixed text
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

//go:embed tpktdump.1.in
var manTemplate string

// ManPage is tpktdump.1.
func ManPage(options []Option, catalogue record.Catalogue) []byte {
	var flags, findings bytes.Buffer
	for _, o := range options {
		fmt.Fprintf(&flags, ".TP\n\\fB%s\\fR", strings.ReplaceAll(strings.Join(o.spellings(), `\fR, \fB`), "-", `\-`))
		usage := roff(strings.ToUpper(o.usage[:1]) + o.usage[1:])
		if o.value != "" {
			fmt.Fprintf(&flags, ` \fI%s\fR`, o.value)
			usage = strings.Replace(usage, o.value, `\fI`+o.value+`\fR`, 1)
		}
		fmt.Fprintf(&flags, "\n%s.\n", usage)
	}
	for _, rule := range catalogue.Findings {
		fmt.Fprintf(&findings, ".TP\n\\fB%s\\fR (%s)\n\\&%s\n", rule.ID,
			roff(strings.TrimSuffix(rule.Severity.String()+", "+rule.Ref, ", ")), roff(strings.TrimSpace(rule.Meaning+" "+rule.Cure)))
	}
	filled := strings.NewReplacer("@OPTIONS@\n", flags.String(), "@FINDINGS@\n", findings.String()).Replace(manTemplate)
	return []byte(`.\" ` + generated + "\n" + filled)
}

// roff escapes text. Not every formatter reads UTF-8, so the result is ASCII.
func roff(text string) string {
	var escaped strings.Builder
	for _, c := range strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`).Replace(text) {
		if c > '~' {
			fmt.Fprintf(&escaped, `\[u%04X]`, c)
		} else {
			escaped.WriteRune(c)
		}
	}
	return escaped.String()
}
