package output

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output/cells"
	"github.com/tpktdump/tpktdump/internal/report"
	"github.com/tpktdump/tpktdump/internal/report/activity"
	"github.com/tpktdump/tpktdump/internal/report/cause"
)

// How much of a report is printed, so that it fits one screen.
const (
	reportWidth  = 80
	fullProblems = 4 // with their text and advice
	listProblems = 6 // more, on a line each
	listDevices  = 8
	listChanges  = 5
)

// ReportOptions adjusts the text of a report.
type ReportOptions struct {
	Color bool
	// Zone is that of the times; nil is UTC.
	Zone *time.Location
}

type reportText struct {
	text   []byte
	report *report.Report
	colors *palette
	zone   *time.Location
}

// AppendReport adds the text of a report.
func AppendReport(dst []byte, r *report.Report, options ReportOptions) []byte {
	t := &reportText{text: dst, report: r, colors: paletteFor(options.Color), zone: options.Zone}
	if t.zone == nil {
		t.zone = time.UTC
	}
	t.wrap(t.colors.ofHealth(r.Health()), "", r.Headline())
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

// wrap prints a paragraph. Its first line starts with lead, and the others with as many spaces.
func (t *reportText) wrap(c color, lead, text string) {
	for _, line := range cells.UTF8.Wrap(text, reportWidth-len(lead)) {
		t.line(c, lead+line)
		lead = cells.Repeat(" ", len(lead))
	}
}

func (t *reportText) heading(text string) {
	t.text = append(t.text, '\n')
	t.line(t.colors.layer, text)
}

// when words a moment with its day, and clock without, unless the capture spans days.
func (t *reportText) when(nanoseconds int64) string {
	return time.Unix(0, nanoseconds).In(t.zone).Format("2006-01-02 15:04:05 MST")
}

func (t *reportText) clock(nanoseconds int64) string {
	layout := time.TimeOnly
	if t.report.End-t.report.Start >= int64(24*time.Hour) {
		layout = "01-02 15:04"
	}
	return time.Unix(0, nanoseconds).In(t.zone).Format(layout)
}

func (t *reportText) problems() {
	problems := t.report.Problems
	full := min(len(problems), fullProblems)
	listed := min(len(problems), fullProblems+listProblems)
	for i, p := range problems[:full] {
		t.text = append(t.text, '\n')
		t.problem(i+1, p)
	}
	if listed > full {
		t.text = append(t.text, '\n')
	}
	for i, p := range problems[full:listed] {
		lead := fmt.Sprintf("%d. ", full+i+1)
		t.wrap(t.colors.ofHealth(p.Health), lead, fmt.Sprintf("%s: %s, %s", strings.ToUpper(p.Health.String()), p.Cause.Title, p.Where()))
	}
	switch {
	case len(problems) > listed:
		t.wrap(t.colors.faint, "   ", fmt.Sprintf("%s. See them all with --flows -Y 'health != ok', or --html FILE.",
			cause.Counted(len(problems)-listed, "more problem", "more problems")))
	case listed > full:
		t.wrap(t.colors.faint, "   ", fmt.Sprintf("See one in full with --report -Y '%s'.", problems[full].Filter()))
	}
}

func (t *reportText) problem(number int, p *report.Problem) {
	const indent = "   "
	t.wrap(t.colors.ofHealth(p.Health), fmt.Sprintf("%d. ", number),
		fmt.Sprintf("%s: %s (%s)", strings.ToUpper(p.Health.String()), p.Cause.Title, p.Cause.ID))
	where := p.Where()
	if p.Flows > 0 {
		where += ", " + cause.Counted(p.Flows, "flow", "flows")
	}
	t.wrap("", indent, where+" since "+t.when(p.Start))
	t.wrap("", indent, p.Text)
	t.wrap("", indent+"Try: ", p.Advice)

	var proof []string
	if p.Suspect != record.NoSuspect {
		proof = append(proof, "Suspect: the "+p.Suspect.String()+".")
	}
	if len(p.Frames) > 0 {
		proof = append(proof, "Frames: "+joinNumbers(p.Frames)+".")
	}
	if len(proof) > 0 {
		t.wrap(t.colors.faint, indent, strings.Join(proof, " "))
	}
}

func joinNumbers(numbers []uint64) string {
	texts := make([]string, len(numbers))
	for i, number := range numbers {
		texts[i] = strconv.FormatUint(number, 10)
	}
	return strings.Join(texts, ", ")
}

// addressWidth holds any IPv4 address. A longer address gets a line of its own.
const addressWidth = 15

const deviceRow = "%-15s %-6s %-8s %5s %8s %6s %8s %8s %8s"

func (t *reportText) devices() {
	devices := t.report.Devices
	if len(devices) == 0 {
		return
	}
	t.heading(fmt.Sprintf(deviceRow, "DEVICE", "ROLE", "SPEAKS", "FLOWS", "REQUESTS", "ERRORS", "MEDIAN", "95%", "WORST"))
	shown := min(len(devices), listDevices)
	for _, d := range devices[:shown] {
		t.device(d)
	}
	if len(devices) > shown {
		t.wrap(t.colors.faint, "", fmt.Sprintf("%s. See them all with --report --csv, or one with -Y 'ip.addr == %s'.",
			cause.Counted(len(devices)-shown, "more device", "more devices"), devices[shown].Address))
	}
}

func (t *reportText) device(d *report.Device) {
	const speaksWidth = 8
	var c color
	if d.Health != record.Healthy && d.Role&report.Server != 0 {
		c = t.colors.ofHealth(d.Health)
	}
	address := d.Address
	if len(address) > addressWidth {
		t.wrap(c, "", address)
		address = ""
	}
	speaks := cells.ASCII.Fit(strings.Join(d.Payloads, ","), speaksWidth)
	times := []string{"-", "-", "-"}
	if answers := d.Times(); answers.Count > 0 {
		times = []string{shortSpan(answers.Percentile(50)), shortSpan(answers.Percentile(95)), shortSpan(answers.Longest)}
	}
	t.line(c, fmt.Sprintf(deviceRow, address, d.Role, speaks, shortCount(d.Flows, 5), shortCount(d.Requests, 8), shortCount(d.Errors, 6), times[0], times[1], times[2]))
	if description := d.Description(); description != "" {
		t.line(t.colors.faint, "  "+description)
	}
}

func shortSpan(nanoseconds int64) string {
	return strings.Replace(cause.Span(nanoseconds), "under ", "<", 1)
}

// shortCount rounds a count down to thousands or millions if it would not fit.
func shortCount(count uint64, width int) string {
	for _, unit := range []string{"", "k", "M"} {
		if text := strconv.FormatUint(count, 10) + unit; len(text) <= width {
			return text
		}
		count /= 1000
	}
	return strconv.FormatUint(count, 10) + "G"
}

func (t *reportText) changes() {
	const namedObjects = 3
	changes := slices.Clone(t.report.Changes)
	if len(changes) == 0 {
		return
	}
	t.heading("CHANGES")
	// Plain writes are everyday work, so they get the room that is left.
	slices.SortStableFunc(changes, func(a, b *report.Change) int { return isWrite(a) - isWrite(b) })
	shown := changes[:min(len(changes), listChanges)]
	for _, change := range t.report.Changes {
		if slices.Contains(shown, change) {
			t.wrap("", t.clock(change.Time)+" ", fmt.Sprintf("On %s, %s %s; frame %d.", change.Server, change.Client, change.Phrase(namedObjects), change.Frame))
		}
	}
	if len(changes) > len(shown) {
		t.wrap(t.colors.faint, "", fmt.Sprintf("%d more. See them all with -Y changes_device.", len(changes)-len(shown)))
	}
}

func isWrite(change *report.Change) int {
	if change.Name == activity.Wrote {
		return 1
	}
	return 0
}

func (t *reportText) gaps() {
	if len(t.report.Gaps) == 0 {
		return
	}
	t.heading("WHAT THE CAPTURE LACKS")
	for _, gap := range t.report.Gaps {
		text := gap.Text
		if gap.Filter != "" {
			text += fmt.Sprintf(" See --flows -Y '%s'.", gap.Filter)
		}
		t.wrap("", "", text)
	}
}
