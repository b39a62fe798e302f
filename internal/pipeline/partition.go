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
	// text is what records are appended to: that of the worker's batch.
	text []byte
	// direct, once the workers have ended, takes each record's text at once.
	direct *bufio.Writer
}

func newPartition(options dissect.Options, format output.Format) *partition {
	p := &partition{format: format}
	p.analyzer = dissect.New(options, p.emit)
	return p
}

func (p *partition) emit(r *record.Record) {
	p.at.stamp(r)
	if p.direct == nil {
		p.text = p.format.Append(p.text, r)
		return
	}
	text := p.format.Append(p.direct.AvailableBuffer(), r)
	_, _ = p.direct.Write(text) // it keeps the error for Flush
}

// analyze takes this partition's events of a batch, and notes there what each of them printed.
func (p *partition) analyze(b *batch, events []event) {
	p.text = b.text
	p.at.firstTime = b.firstTime
	for i := range events {
		e := &events[i]
		start := len(p.text)
		p.at.frame = e.packet.Frame
		p.at.previousTime = e.previousTime
		if e.isTick() {
			p.analyzer.Advance(time.Duration(e.packet.Time))
		} else {
			b.setMember(e, p.analyzer.Add(&e.packet))
		}
		b.printed[e.order] = span{start, len(p.text)}
	}
	b.text = p.text
	p.text = nil
}

func (p *partition) printDirectly(out *bufio.Writer, firstTime int64) {
	p.direct = out
	p.at = position{firstTime: firstTime}
}
