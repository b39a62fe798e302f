package pipeline

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/process"
)

// stepText is how much an analyzer may print before the schedule is asked again.
const stepText = 64 << 10

// partition is an analyzer with the Format of its records. One worker at a time has it.
type partition struct {
	analyzer *dissect.Analyzer
	format   output.Format
	values   ValueFormat // may be nil
	at       position
	// event is the one being analyzed, and text that of its worker's sheet.
	event *event
	text  []byte
}

func newPartition(options dissect.Options, newFormat func(InOrder) output.Format) *partition {
	p := &partition{}
	p.format = newFormat(p.inOrder)
	if values, ok := p.format.(ValueFormat); ok && values.TakesValues() {
		p.values = values
		options.Extras.OnValue = p.emitValue
	}
	p.analyzer = dissect.New(options, p.emit)
	return p
}

func (p *partition) emit(r *record.Record) {
	p.at.stamp(r)
	p.text = p.format.Append(p.text, r)
}

func (p *partition) emitValue(v *process.Value, at process.Place) {
	p.text = p.values.AppendValue(p.text, v, at)
}

func (p *partition) inOrder(run func()) { p.event.tasks = append(p.event.tasks, run) }

// analyze takes the events at some places, until they have printed stepText, and returns how many it took.
func (p *partition) analyze(b *batch, places []uint16, sheet *sheet) (count int) {
	p.text = sheet.text
	p.at.firstTime = b.firstTime
	enough := len(p.text) + stepText
	for count < len(places) && len(p.text) < enough {
		p.take(&b.events[places[count]])
		count++
	}
	sheet.text = p.text
	sheet.end = max(sheet.end, b.serial+uint64(places[count-1])+1)
	return count
}

// take analyzes one event, and notes there what it printed.
func (p *partition) take(e *event) {
	p.event = e
	p.at.frame = e.packet.Frame
	p.at.previousTime = e.previousTime

	start := len(p.text)
	switch {
	case e.packet.Carrier != 0:
		member := p.analyzer.Add(&e.packet)
		e.member.Flow = member.Flow
		if len(member.Earlier) > 0 {
			e.member.Earlier = append(e.member.Earlier, member.Earlier...)
		}
	case e.chore != nil:
		e.chore()
	default:
		p.analyzer.Advance(time.Duration(e.packet.Time))
	}
	if len(p.text) > start {
		e.text = p.text[start:]
	}
}
