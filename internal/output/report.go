package output

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

const reportWidth = 80

// ReportOptions adjusts the text of a report.
type ReportOptions struct {
	Color bool
	// Zone is that of the times; nil is UTC.
	Zone *time.Location
}

// reportText prints as much of a report as fits one screen, and counts the rest.
type reportText struct {
	text   []byte
	report *report.Report
	colors *palette
	zone   *time.Location
}

// AppendReport adds the text of a report.
func AppendReport(dst []byte, r *report.Report, options ReportOptions) []byte {
	t := &reportText{text: dst, report: r, colors: paletteFor(options.Color), zone: cmp.Or(options.Zone, time.UTC)}
	t.wrap(t.colors.ofHealth(r.Health()), "", r.Headline())
	period := r.Period(t.zone)
	if period != "" {
		t.wrap(t.colors.faint, "", period+", "+cause.Counted(r.Totals.Frames, "frame", "frames")+".")
	}
	t.problems()
	t.devices()
	t.changes()
	t.gaps()
	return t.text
}

func (t *reportText) line(c color, text string) {
	t.text = c.paint(t.text, strings.TrimRight(cells.UTF8.Fit(text, reportWidth), " "))
	t.text = append(t.text, '\n')
}

func (t *reportText) blankLine() { t.text = append(t.text, '\n') }

func (t *reportText) heading(text string) {
	t.blankLine()
	t.line(t.colors.layer, text)
}

var (
	endsInNumber = regexp.MustCompile(` [0-9.]+$`)
	startsInUnit = regexp.MustCompile(`^(ms|s|min|h)\b`)
)

// wrap prints a paragraph. Its first line starts with lead, and the others with as many spaces.
func (t *reportText) wrap(c color, lead, text string) {
	text = cells.UTF8.Clean(text)
	for text != "" {
		line, _, rest := cells.FirstLine(text, reportWidth-len(lead))
		number := endsInNumber.FindString(line)
		if number != "" && startsInUnit.MatchString(rest) {
			line = strings.TrimSuffix(line, number)
			rest = number[1:] + " " + rest
		}
		t.line(c, lead+line)
		lead = cells.Repeat(" ", len(lead))
		text = rest
	}
}

// hint prints a sentence and the options that show more, on one line so that they can be copied.
func (t *reportText) hint(c color, sentence, options string) {
	if len(sentence)+len(" ")+len(options) <= reportWidth {
		t.wrap(c, "", sentence+" "+options)
		return
	}
	t.wrap(c, "", sentence)
	t.wrap(c, "  ", options)
}

func (t *reportText) clock(nanoseconds int64) string { return t.report.Clock(nanoseconds, t.zone) }

func (t *reportText) gaps() {
	if len(t.report.Gaps) == 0 {
		return
	}
	t.heading("WHAT THE CAPTURE LACKS")
	for _, gap := range t.report.Gaps {
		if gap.Filter == "" {
			t.wrap("", "", gap.Text)
			continue
		}
		t.hint("", gap.Text, fmt.Sprintf("See --flows -Y '%s'", gap.Filter))
	}
}
