package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/internal/x25"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/circuit"
	"github.com/tpktdump/tpktdump/dissect/internal/x25/pad"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	layer        = proto.Layer("xot", "The header of X.25 over TCP")
	versionField = layer.Number("version", "Version; always 0")
	lengthField  = layer.Number("length", "Octets in the X.25 packet")
)

var (
	setupLayer = proto.Layer("pvc", "The set-up of a permanent virtual circuit over XOT")

	setupVersionField = setupLayer.Number("version", "Version of the set-up packet; always 0x81", proto.Wireshark("xot.pvc.version"), proto.Hex(2))
	statusField       = setupLayer.Coded("status", "0 in a request; in an answer, 0 and 0x12 are a yes", statusNames,
		proto.Wireshark("xot.pvc.status"), proto.Hex(2), proto.Brief("(%)"))
	initiatorNameField = setupLayer.Text("initiator_interface", "The initiator's X.25 interface", proto.Wireshark("xot.pvc.init_itf_name"), proto.Brief("from %"))
	initiatorLCNField  = setupLayer.Number("initiator_lcn", "The PVC's channel on it", proto.Wireshark("xot.pvc.init_lcn"), proto.Brief("pvc %"))
	responderNameField = setupLayer.Text("responder_interface", "The responder's X.25 interface", proto.Wireshark("xot.pvc.resp_itf_name"), proto.Brief("to %"))
	responderLCNField  = setupLayer.Number("responder_lcn", "The PVC's channel on it", proto.Wireshark("xot.pvc.resp_lcn"), proto.Brief("pvc %"))
	windowInField      = setupLayer.Number("window_in", "Incoming window on the sender's interface", proto.Wireshark("xot.pvc.send_inc_window"))
	windowOutField     = setupLayer.Number("window_out", "Outgoing window on the sender's interface", proto.Wireshark("xot.pvc.send_out_window"))
	sizeInField        = setupLayer.Number("packet_size_in", "Incoming packet size on the sender's interface, in octets")
	sizeOutField       = setupLayer.Number("packet_size_out", "Outgoing packet size on the sender's interface, in octets")
)

// Catalogue returns the fields and findings of XOT, X.25, PVC set-up and PAD sessions.
func Catalogue() proto.Catalogue {
	return proto.Join(
		proto.Catalogue{PDU: []*record.Field{layer.Field}, Rules: rules},
		x25.Catalogue(),
		circuit.Catalogue(),
		proto.Catalogue{PDU: []*record.Field{setupLayer.Field}},
		pad.Catalogue(),
	)
}

func emitHeader(out *proto.Out, header []byte) {
	version, length := parseHeader(header)
	out.Open(layer, header)
	out.Number(versionField, version, header[:lengthAt])
	out.Number(lengthField, length, header[lengthAt:])
	out.Close()
}

func (s *setup) emit(out *proto.Out) {
	if !s.legible || !out.Detailed {
		return
	}
	out.Open(setupLayer, s.octets[versionAt:])
	out.Number(setupVersionField, int(s.version), s.octet(versionAt))
	out.Coded(statusField, int(s.status), s.octet(statusAt))
	if s.status == StatusWaiting {
		out.Quiet()
	}
	if len(s.initiatorName) > 0 {
		out.Text(initiatorNameField, s.initiatorName, s.initiatorName)
	}
	out.Number(initiatorLCNField, int(s.initiatorLCN), s.octets[initiatorLCNAt:][:lcnSize])
	if len(s.responderName) > 0 {
		out.Text(responderNameField, s.responderName, s.responderName)
	}
	out.Number(responderLCNField, int(s.responderLCN), s.octets[responderLCNAt:][:lcnSize])
	out.Number(windowInField, int(s.values.In.Window), s.octet(windowInAt))
	out.Number(windowOutField, int(s.values.Out.Window), s.octet(windowOutAt))
	if s.values.In.Size() != 0 {
		out.Number(sizeInField, int(s.values.In.Size()), s.octet(sizeInAt))
	}
	if s.values.Out.Size() != 0 {
		out.Number(sizeOutField, int(s.values.Out.Size()), s.octet(sizeOutAt))
	}
	out.Close()
}

func (s *setup) octet(at int) []byte { return s.octets[at : at+1] }
