package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// The status of each transport connection (RFC 1008 §3.5), in the flow record.
var (
	flowFields         = proto.Root()
	expeditedFlowField = flowFields.Number("expedited_flow", "The RFC 983 flow that carries this one's expedited data")
	mainFlowField      = flowFields.Number("main_flow", "The RFC 983 flow whose expedited data this one carries")
	unlistedField      = flowFields.Number("connections_unlisted", "Transport connections beyond those listed, if any")
	connectionsField   = flowFields.List("connections", "The transport connections on the flow")

	connectionField = connectionsField.Object("", "A transport connection")
	refFields       = [2]proto.Field{
		connectionField.Number("client_ref", "The client's reference", proto.Hex(4)),
		connectionField.Number("server_ref", "The server's reference", proto.Hex(4)),
	}
	stateField          = connectionField.Enum("state", "Its last state; joined means open, with the set-up not captured", stateNames)
	agreedClassField    = connectionField.Number("class", "Class chosen, or else proposed")
	agreedCallingField  = connectionField.Explain(connectionField.Octets("calling_tsap", "Transport address of the caller"))
	agreedCalledField   = connectionField.Explain(connectionField.Octets("called_tsap", "Transport address that was called"))
	agreedSizeField     = connectionField.Number("tpdu_size", "Largest TPDU agreed, in octets")
	agreedExtendedField = connectionField.Flag("extended", "Extended formats were agreed")
	agreedFlowField     = connectionField.Flag("flow_control", "Credit limits the DTs")
	agreedEDField       = connectionField.Flag("expedited", "Expedited data was agreed")
	agreedChecksumField = connectionField.Flag("checksum", "Checksums were agreed")
	endFields           = [2]transferFields{defineEnd("client"), defineEnd("server")}
)

type transferFields struct {
	group, dts, aks, eds, retransmissions, next, acknowledged, credit, closed, ackTime, inactivity proto.Field
}

func defineEnd(name string) transferFields {
	group := connectionField.Object(name, "What the "+name+" sent")
	return transferFields{
		group:           group,
		dts:             group.Number("dts", "DTs, repeats included"),
		aks:             group.Number("aks", "AKs and RJs"),
		eds:             group.Number("eds", "EDs"),
		retransmissions: group.Number("retransmissions", "DTs that had been seen before"),
		next:            group.Number("next_number", "Number of its next new DT"),
		acknowledged:    group.Number("lower_window_edge", "Number of its first DT that is not acknowledged"),
		credit:          group.Number("credit", "Credit that it was last granted"),
		closed:          group.Duration("window_closed", "Time that it spent with no credit"),
		ackTime:         group.Number("ack_time_ms", "Acknowledge time that it announced"),
		inactivity:      group.Number("inactivity_ms", "Inactivity timer that it announced"),
	}
}

// Describe implements proto.Session. out.Time is that of the flow's last frame.
func (s *Session) Describe(out *proto.Out) {
	if s.expedited.flow != 0 {
		out.Number64(expeditedFlowField, s.expedited.flow, nil)
	}
	if s.expedited.main != 0 {
		out.Number64(mainFlowField, s.expedited.main, nil)
		return
	}
	if unlisted := s.opened - len(s.connections); unlisted > 0 {
		out.Number(unlistedField, unlisted, nil)
	}
	if len(s.connections) > 0 {
		out.Open(connectionsField, nil)
		for _, c := range s.connections {
			c.describe(out, s.carrier)
		}
		out.Close()
	}
	s.Payload.Describe(out)
}

func (c *connection) describe(out *proto.Out, carrier Carrier) {
	out.Open(connectionField, nil)
	for side := range c.ends {
		if c.ends[side].hasRef {
			out.Number(refFields[side], int(c.ends[side].ref), nil)
		}
	}
	out.Number(stateField, int(c.state), nil)
	if c.class != unknownClass {
		out.Number(agreedClassField, int(c.class), nil)
	}
	if c.callingTSAP != nil {
		describeTSAP(out, agreedCallingField, out.Keep(c.callingTSAP), carrier)
	}
	if c.calledTSAP != nil {
		describeTSAP(out, agreedCalledField, out.Keep(c.calledTSAP), carrier)
	}
	if c.maxSize > 0 {
		out.Number(agreedSizeField, c.maxSize, nil)
	}
	numbered := carrier != RFC983 && c.class != 0
	if c.negotiated() && carrier != RFC983 {
		out.Flag(agreedExtendedField, c.layout() == extended, nil)
		out.Flag(agreedFlowField, c.flowControlled(), nil)
		out.Flag(agreedEDField, c.expeditedAgreed(), nil)
		out.Flag(agreedChecksumField, c.checksumAgreed(), nil)
	}
	endFields[record.Client].describe(out, &c.ends[record.Client], numbered)
	endFields[record.Server].describe(out, &c.ends[record.Server], numbered)
	out.Close()
}

func (f *transferFields) describe(out *proto.Out, e *transfer, numbered bool) {
	out.Open(f.group, nil)
	out.Number64(f.dts, e.dts, nil)
	out.Number64(f.aks, e.aks, nil)
	out.Number64(f.eds, e.eds, nil)
	out.Number64(f.retransmissions, e.retransmissions, nil)
	if numbered && e.counting {
		out.Number64(f.next, uint64(e.next), nil)
	}
	if w := e.window; numbered && w.known {
		if w.closedSince != 0 {
			w.closedFor += out.Time - w.closedSince
		}
		out.Number64(f.acknowledged, uint64(w.lower), nil)
		out.Number64(f.credit, uint64(w.credit), nil)
		out.Duration(f.closed, w.closedFor)
	}
	if e.ackTime > 0 {
		out.Number64(f.ackTime, uint64(e.ackTime/time.Millisecond), nil)
	}
	if e.inactivity > 0 {
		out.Number64(f.inactivity, uint64(e.inactivity/time.Millisecond), nil)
	}
	out.Close()
}
