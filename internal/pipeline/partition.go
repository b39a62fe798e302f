package pipeline

import (
	"bufio"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/process"
)

// partition is an analyzer with the Format of its records. One worker at a time has it.
type partition struct {
	analyzer *dissect.Analyzer
	format   output.Format
	values   ValueFormat // may be nil
	at       position
	// batch is the one being worked on, and place that of the current event in it.
	batch *batch
	place int
	// direct, once the workers have ended, takes each record's text at once.
	direct *directOutput
}

type directOutput struct {
	out  *bufio.Writer
	text []byte // room for one record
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
	if p.direct == nil {
		p.batch.text = p.format.Append(p.batch.text, r)
		return
	}
	p.direct.text = p.format.Append(p.direct.text[:0], r)
	_, _ = p.direct.out.Write(p.direct.text) // it keeps the error for Flush
}

func (p *partition) emitValue(v *process.Value, at process.Place) {
	if p.direct == nil {
		p.batch.text = p.values.AppendValue(p.batch.text, v, at)
		return
	}
	p.direct.text = p.values.AppendValue(p.direct.text[:0], v, at)
	_, _ = p.direct.out.Write(p.direct.text) // it keeps the error for Flush
}

func (p *partition) inOrder(run func()) {
	if p.direct != nil {
		run()
		return
	}
	p.batch.tasks = append(p.batch.tasks, task{place: p.place, run: run})
}

// analyze takes one event of a batch, and notes there what it printed.
func (p *partition) analyze(b *batch, place int) {
	e := &b.events[place]
	p.batch = b
	p.place = place
	p.at = position{frame: e.packet.Frame, firstTime: b.firstTime, previousTime: e.previousTime}

	e.textStart = len(b.text)
	if e.isTick() {
		p.analyzer.Advance(time.Duration(e.packet.Time))
	} else {
		member := p.analyzer.Add(&e.packet)
		e.member.Flow = member.Flow
		e.member.Earlier = append(e.member.Earlier, member.Earlier...)
	}
	e.textEnd = len(b.text)
	e.analyzed = true
}

func (p *partition) printDirectly(direct *directOutput, firstTime int64) {
	p.batch = nil
	p.direct = direct
	p.at = position{firstTime: firstTime}
}
