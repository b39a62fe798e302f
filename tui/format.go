package tui

import (
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/report/cause"
	"github.com/tpktdump/tpktdump/tui/internal/widget"
)

func plain(text string) widget.Cell { return widget.Cell{Text: text} }

func faint(text string) widget.Cell { return widget.Cell{Text: text, Tone: widget.Faint} }

func healthCell(health record.Health) widget.Cell {
	return widget.Cell{Text: health.String(), Tone: widget.HealthTone(health)}
}

func digits(n uint64) int { return len(strconv.FormatUint(n, 10)) }

// count writes a number with commas between its thousands.
func count[T int | uint64](n T) string {
	text := strconv.FormatUint(uint64(n), 10)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// counted writes a number and its noun.
func counted[T int | uint64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return count(n) + " " + noun + "s"
}

// countIn writes a number in at most width cells, in thousands or millions if it must.
func countIn(n uint64, width int) string {
	text := strconv.FormatUint(n, 10)
	for _, unit := range "kMGT" {
		if len(text) <= width {
			break
		}
		n /= 1000
		text = strconv.FormatUint(n, 10) + string(unit)
	}
	return text
}

// spanWidth is the room that span needs.
const spanWidth = len("999.999 ms")

// span writes a length of time, given in nanoseconds.
func span(nanoseconds int64) string { return string(output.AppendDuration(nil, nanoseconds)) }

// roughSpan writes a length of time as verdicts do, in at most seven cells.
func roughSpan(nanoseconds int64) string {
	return strings.Replace(cause.Span(nanoseconds), "under ", "<", 1)
}

// recordLine returns a record, which may be nil, as the command line prints it.
func recordLine(r *record.Record) string {
	if r == nil {
		return ""
	}
	line := output.NewText(output.TextOptions{}).Append(nil, r)
	return strings.TrimSpace(string(line))
}

// endpoint writes one end of a flow. Pasted hex has none.
func endpoint(ends *record.Ends, side record.Side) string {
	if ends == nil {
		return "-"
	}
	return string(output.AppendEndpoint(nil, ends, side))
}
