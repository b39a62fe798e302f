package tcpfacts

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/reassembly"
)

func (o *Observer) noteWindow(p *reassembly.Packet, from int, now proto.Event) {
	own := &o.ends[from]
	own.window = p.Window
	closed := p.Window == 0 && !own.sentFIN && p.Flags&reassembly.FIN == 0
	if !closed && !o.unsettled {
		return
	}
	window := &o.trouble(from).Window
	switch {
	case closed && window.Closed.Count == 0:
		window.Closings++
		window.Closed.add(now)
		o.rare.events.add(zeroWindow, from, now)
	case closed:
		window.Closed.add(now)
	case window.Closed.Count > 0 && p.Window != 0:
		window.reopen(now)
	}
}

func (w *Window) reopen(now proto.Event) {
	lasted := now.Time - w.Closed.First.Time
	w.Total += lasted
	if lasted > w.Longest {
		w.Longest = lasted
		w.LongestFrames = [2]uint64{w.Closed.First.Frame, now.Frame}
	}
	w.Closed = Series{}
	w.Probes = 0
}
