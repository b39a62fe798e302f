package tui

import (
	"strconv"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
)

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

// endpoint writes one end of a flow. Pasted hex has none.
func endpoint(ends *record.Ends, side record.Side) string {
	if ends == nil {
		return "-"
	}
	return string(output.AppendEndpoint(nil, ends, side))
}
