package pipeline

import (
	"bufio"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
)

// partition is an analyzer with the Format of its records. One worker at a time has it.
type partition struct {
	analyzer *dissect.Analyzer
	format   output.Format
	at       position
	// batch is the one being worked on, and order the place in it of the current event.
	batch *batch
	order int
	// direct, once the workers have ended, takes each record's text at once.
	direct *bufio.Writer
}

func newPartition(options dissect.Options, newFormat func(InOrder) output.Format) *partition {
	p := &partition{}
	p.format = newFormat(p.inOrder)
	p.analyzer = dissect.New(options, p.emit)
	return p
}

func (p *partition) emit(r *record.Record) {
	p.at.stamp(r)
	if p.direct == nil {
		p.batch.text = p.format.Append(p.batch.text, r)
		return
	}
	text := p.format.Append(p.direct.AvailableBuffer(), r)
	_, _ = p.direct.Write(text) // it keeps the error for Flush
}

func (p *partition) inOrder(run func()) {
	if p.direct != nil {
		run()
		return
	}
	p.batch.tasks = append(p.batch.tasks, task{order: p.order, run: run})
}

// analyze takes this partition's events of a batch, and notes there what each of them printed.
func (p *partition) analyze(b *batch, events []event) {
	p.batch = b
	p.at.firstTime = b.firstTime
	for i := range events {
		e := &events[i]
		start := len(b.text)
		p.order = e.order
		p.at.frame = e.packet.Frame
		p.at.previousTime = e.previousTime
		if e.isTick() {
			p.analyzer.Advance(time.Duration(e.packet.Time))
		} else {
			b.setMember(e, p.analyzer.Add(&e.packet))
		}
		b.printed[e.order] = span{start, len(b.text)}
	}
}

func (p *partition) printDirectly(out *bufio.Writer, firstTime int64) {
	p.batch = nil
	p.direct = out
	p.at = position{firstTime: firstTime}
}
