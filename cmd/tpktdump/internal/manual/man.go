package manual

import (
	_ "embed" // for the page's fixed text
	"fmt"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
)

//go:embed tpktdump.1.in
var manTemplate string

// ManPage is tpktdump.1.
func ManPage(options []Option, catalogue record.Catalogue) []byte {
	filler := strings.NewReplacer(
		"@OPTIONS@\n", manOptions(options),
		"@CAUSES@\n", manCauses(catalogue.Causes),
		"@FINDINGS@\n", manFindings(catalogue.Findings),
	)
	return []byte(`.\" ` + generated + "\n" + filler.Replace(manTemplate))
}

func manOptions(options []Option) string {
	var text strings.Builder
	for _, o := range options {
		if o.heading != "" {
			fmt.Fprintf(&text, ".SS %s\n", roff(o.heading))
		}
		var names []string
		for _, name := range o.spellings() {
			names = append(names, bold(roff(name)))
		}
		tag := strings.Join(names, ", ")
		usage := roff(strings.ToUpper(o.usage[:1]) + o.usage[1:])
		if o.value != "" {
			tag += " " + italic(o.value)
			usage = strings.Replace(usage, o.value, italic(o.value), 1)
		}
		text.WriteString(taggedParagraph(tag, usage+"."))
	}
	return text.String()
}

func manCauses(causes []*record.Cause) string {
	var text strings.Builder
	for _, cause := range causes {
		tag := fmt.Sprintf("%s (%s)", bold(cause.ID), healthRange(cause))
		text.WriteString(taggedParagraph(tag, roff(cause.Meaning+" "+cause.Advice)))
	}
	return text.String()
}

func manFindings(rules []*record.Rule) string {
	var text strings.Builder
	for _, rule := range rules {
		weight := rule.Severity.String()
		if rule.Ref != "" {
			weight += ", " + rule.Ref
		}
		tag := fmt.Sprintf("%s (%s)", bold(rule.ID), roff(weight))
		text.WriteString(taggedParagraph(tag, roff(rule.Meaning+" "+rule.Cure)))
	}
	return text.String()
}

// taggedParagraph starts its text with \&, so that a leading dot is no request.
func taggedParagraph(tag, text string) string {
	return ".TP\n" + tag + "\n" + `\&` + strings.TrimSpace(text) + "\n"
}

func bold(text string) string { return `\fB` + text + `\fR` }

func italic(text string) string { return `\fI` + text + `\fR` }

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
