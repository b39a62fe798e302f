package output

import (
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/digits"
)

// TextOptions adjusts the formats that people read.
type TextOptions struct {
	Tree    bool // adds every field
	HexDump bool
	Color   bool
	Times   TimeStyle
}

// Text prints a line for each PDU, finding and flow.
type Text struct {
	options TextOptions
	colors  *palette
	clock   Clock
	routes  routeCache
}

// NewText returns the default format.
func NewText(options TextOptions) *Text {
	return &Text{options: options, colors: paletteFor(options.Color), clock: Clock{Style: options.Times}}
}

// Append implements Format.
func (t *Text) Append(dst []byte, r *record.Record) []byte {
	switch r.Kind {
	case record.PDU:
		return t.appendPDU(dst, r)
	case record.Finding:
		return t.appendFinding(dst, r)
	case record.Flow:
		return t.appendFlow(dst, r)
	default:
		return dst
	}
}

const (
	// frameWidth lines up the frame numbers of all but huge captures.
	frameWidth = 6
	// secondsWidth does the same for times that count seconds.
	secondsWidth = 4
)

// appendPlace adds the time, the frame and the two ends, which pasted hex does not have.
func (t *Text) appendPlace(dst []byte, r *record.Record) []byte {
	if r.Ends == nil {
		return dst
	}
	dst = t.colors.faint.begin(dst)
	if r.Kind == record.Flow {
		// A flow is no one frame. Its line comes at its end, and has that time.
		dst = t.appendTime(dst, r, r.Time+r.Report.Duration)
		dst = appendSpaces(dst, frameWidth-1)
		dst = append(dst, '-')
	} else {
		dst = t.appendTime(dst, r, r.Time)
		dst = appendRightAligned(dst, r.Frame, frameWidth)
	}
	dst = t.colors.faint.end(dst)
	dst = append(dst, "  "...)
	return append(dst, t.routes.of(r, appendArrow)...)
}

func (t *Text) appendTime(dst []byte, r *record.Record, nanoseconds int64) []byte {
	if t.options.Times.Form == NoTime {
		return dst
	}
	dst = t.clock.appendStyled(dst, r, nanoseconds, secondsWidth)
	return append(dst, ' ')
}

func appendArrow(dst []byte, r *record.Record) []byte {
	dst = AppendEndpoint(dst, r.Ends, r.From)
	dst = append(dst, " > "...)
	dst = AppendEndpoint(dst, r.Ends, r.From.Peer())
	return append(dst, "  "...)
}

func (t *Text) appendPDU(dst []byte, r *record.Record) []byte {
	dst = t.appendPlace(dst, r)
	dst, _ = appendBrief(dst, r, t.colors)
	dst = append(dst, '\n')
	if t.options.Tree {
		dst = appendTree(dst, r, r.Values, layerDepth, t.colors)
	}
	if t.options.HexDump {
		dst = appendDumps(dst, r)
	}
	if t.options.Tree || t.options.HexDump {
		dst = append(dst, '\n')
	}
	return dst
}

func (t *Text) appendFinding(dst []byte, r *record.Record) []byte {
	dst = t.appendPlace(dst, r)
	ink := t.colors.ofSeverity(r.Severity)
	dst = ink.begin(dst)
	dst = append(dst, "! "...)
	dst = append(dst, r.Severity.String()...)
	dst = append(dst, ' ')
	dst = append(dst, r.Rule.ID...)
	dst = append(dst, ':')
	dst = ink.end(dst)
	dst = append(dst, ' ')
	dst = AppendEscaped(dst, r.Text)
	if r.Rule.Ref != "" {
		dst = appendRemark(dst, []byte(r.Rule.Ref))
	}
	dst = append(dst, '\n')
	if t.options.Tree {
		dst = append(dst, "    Cure: "...)
		dst = append(dst, r.Rule.Cure...)
		dst = append(dst, "\n\n"...)
	}
	return dst
}

// appendFlow adds a line such as "! failed peer.port_closed: The server ... (flow 1; frames 1, 2)".
func (t *Text) appendFlow(dst []byte, r *record.Record) []byte {
	report := r.Report
	dst = t.appendPlace(dst, r)
	ink := t.colors.ofHealth(report.Health)
	dst = ink.begin(dst)
	if report.Health != record.Healthy {
		dst = append(dst, "! "...)
	}
	dst = append(dst, report.Health.String()...)
	if len(report.Diagnoses) > 0 {
		dst = append(dst, ' ')
		dst = append(dst, report.Diagnoses[0].Cause.ID...)
	}
	dst = append(dst, ':')
	dst = ink.end(dst)
	dst = append(dst, ' ')
	dst = AppendEscaped(dst, []byte(report.Verdict))
	dst = append(dst, " (flow "...)
	dst = digits.Append(dst, r.Ends.Flow)
	if len(report.Diagnoses) > 0 {
		dst = appendProof(dst, report.Diagnoses[0].Frames)
	}
	dst = append(dst, ")\n"...)
	if t.options.Tree {
		dst = appendTree(dst, r, r.Values, layerDepth, t.colors)
		dst = append(dst, '\n')
	}
	return dst
}

func appendProof(dst []byte, frames []uint64) []byte {
	separator := "; frames "
	if len(frames) == 1 {
		separator = "; frame "
	}
	for _, frame := range frames {
		dst = append(dst, separator...)
		dst = digits.Append(dst, frame)
		separator = ", "
	}
	return dst
}
