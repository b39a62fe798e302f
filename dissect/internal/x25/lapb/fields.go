package lapb

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer = proto.Layer("lapb", "A frame of an X.25 line", proto.Brief("LAPB"))

	typeField    = layer.Enum("type", "Frame type", typeNames, proto.Brief("%"))
	addressField = layer.Number("address", "0x01 in a DTE's commands and their responses, 0x03 in a DCE's", proto.Hex(2))
	nsField      = layer.Number("ns", "N(S), the number of this I frame", proto.Wireshark("lapb.control.n_s"), proto.Brief("ns %"))
	nrField      = layer.Number("nr", "N(R), the number of the next I frame expected", proto.Wireshark("lapb.control.n_r"), proto.Brief("nr %"))
	pollField    = layer.Flag("pf", "P or F bit: an answer is asked for, or this is it", proto.Brief("P/F"))
	repeatField  = layer.Flag("repeated", "The I frame was seen before; its packet is not decoded again", proto.Brief("(repeated)"))
	rejectField  = layer.Text("reject_reason", "Why an FRMR was sent", proto.Brief("(%)"))
)

// Catalogue returns the lapb layer.
func Catalogue() proto.Catalogue { return proto.Catalogue{PDU: []*record.Field{layer.Field}} }

// Emit adds the layer of the frame, if there is one.
func (a *Arrival) Emit(out *proto.Out) {
	f := &a.frame
	if !out.Detailed || f.header == nil {
		return
	}
	control := f.header[controlAt:]
	out.Open(layer, f.header)
	if a.Packet != nil {
		out.Quiet() // the packet is what matters
	}
	out.Number(typeField, int(f.Type), control)
	out.Number(addressField, int(f.Address), f.header[:controlAt])
	if f.Type == I {
		out.Number(nsField, int(f.NS), control)
	}
	if f.numbered() {
		out.Number(nrField, int(f.NR), control)
	}
	out.Flag(pollField, f.Poll, control)
	if a.repeated {
		out.Flag(repeatField, true, nil)
	}
	if f.Type == FRMR {
		out.String(rejectField, f.rejectReason(), f.Info)
	}
	out.Close()
}
