package clnp

import (
	"github.com/tpktdump/tpktdump/internal/container/fragment"
	"github.com/tpktdump/tpktdump/reassembly"
)

// maxDamaged is how many unfinished units are remembered to have a bad checksum.
const maxDamaged = 1024

type unitKey struct {
	src, dst reassembly.Address
	id       uint16
}

// Receiver joins segments. The zero value is ready.
type Receiver struct {
	joiner  fragment.Joiner[unitKey]
	damaged map[unitKey]bool
}

// Receive takes a CLNP PDU. ok is false unless it is a data PDU that completes a unit.
func (r *Receiver) Receive(p *reassembly.Packet) (unit Unit, ok bool) {
	pdu, ok := parse(p.Payload)
	if !ok {
		return Unit{}, false
	}
	if pdu.isWholeUnit() {
		return Unit{Data: pdu.data, Partial: pdu.missing > 0, header: pdu.header, damaged: pdu.header.isDamaged()}, true
	}

	key := unitKey{src: p.Src, dst: p.Dst, id: pdu.unitID}
	if pdu.header.isDamaged() {
		r.noteDamaged(key)
	}
	piece := fragment.Piece{Offset: pdu.offset, Data: pdu.data, Missing: pdu.missing, Last: pdu.last, Time: p.Time, Frame: p.Frame}
	data, frames := r.joiner.Add(key, piece)
	if data == nil {
		return Unit{}, false
	}
	unit = Unit{Data: data, Partial: r.joiner.Missing() > 0, Frames: frames, header: pdu.header, damaged: r.damaged[key]}
	delete(r.damaged, key)
	return unit, true
}

func (r *Receiver) noteDamaged(key unitKey) {
	if r.damaged == nil || len(r.damaged) == maxDamaged {
		r.damaged = map[unitKey]bool{}
	}
	r.damaged[key] = true
}
