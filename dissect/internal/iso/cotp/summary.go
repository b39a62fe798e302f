package cotp

import (
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

// The status of each transport connection (RFC 1008 §3.5), in the flow record.
var (
	flowFields         = proto.Root()
	expeditedFlowField = flowFields.Number("expedited_flow", "The RFC 983 flow that carries this one's expedited data")
	mainFlowField      = flowFields.Number("main_flow", "The flow whose RFC 983 expedited data, or split class 4 connection, this one carries")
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
	endFields           = [2]senderFields{defineEnd("client"), defineEnd("server")}
)

type senderFields struct {
	group                                 proto.Field
	dts, aks, eds, retransmissions        proto.Field
	next, acknowledged, credit, closed    proto.Field
	announcedAckTime, announcedInactivity proto.Field
	retransmissionTime, transmissions     proto.Field
	windowTime, inactivityTime, roundTrip proto.Field
	longestSilence                        proto.Field
}

func defineEnd(name string) senderFields {
	group := connectionField.Object(name, "What the "+name+" sent")
	return senderFields{
		group:               group,
		dts:                 group.Number("dts", "DTs, repeats included"),
		aks:                 group.Number("aks", "AKs and RJs"),
		eds:                 group.Number("eds", "EDs"),
		retransmissions:     group.Number("retransmissions", "DTs that had been seen before"),
		next:                group.Number("next_number", "Number of its next new DT"),
		acknowledged:        group.Number("lower_window_edge", "Number of its first DT that is not acknowledged"),
		credit:              group.Number("credit", "Credit that it was last granted"),
		closed:              group.Duration("window_closed", "Time that it spent with no credit"),
		announcedAckTime:    group.Number("ack_time_ms", "Acknowledge time that it announced"),
		announcedInactivity: group.Number("inactivity_ms", "Inactivity timer that it announced"),
		retransmissionTime:  group.Duration("retransmission_time", "Class 4's T1, measured: the shortest time between two copies of a TPDU"),
		transmissions:       group.Number("transmissions", "Most copies of one TPDU; class 4's N if it then gave up"),
		windowTime:          group.Duration("window_time", "Class 4's W, measured: the period of the AKs that it sends unasked"),
		inactivityTime:      group.Duration("inactivity_time", "Class 4's I, measured: the peer's silence after which it sent its DR"),
		roundTrip:           group.Duration("round_trip", "Shortest time from its CR or DT to the acknowledgement, at the point of capture"),
		longestSilence:      group.Duration("longest_silence", "Longest time for which it sent nothing, in class 4"),
	}
}

// Describe implements proto.Session. out.Time is that of the flow's last frame.
func (s *Session) Describe(out *proto.Out) {
	expeditedFlow := s.expeditedChannel().flow
	if expeditedFlow != 0 {
		out.Number64(expeditedFlowField, expeditedFlow, nil)
	}
	if s.mainFlow() != 0 {
		out.Number64(mainFlowField, s.mainFlow(), nil)
	}
	if s.isExpeditedChannel() {
		return
	}

	if s.rare != nil && s.rare.unlisted > 0 {
		out.Number(unlistedField, s.rare.unlisted, nil)
	}
	if s.hasFirst {
		out.Open(connectionsField, nil)
		for c := range s.oldestFirst {
			s.describeConnection(out, c)
		}
		out.Close()
	}
	s.Payload.Describe(out)
}

func (s *Session) describeConnection(out *proto.Out, c *connection) {
	out.Open(connectionField, nil)
	for side, ref := range c.refs {
		if c.hasRef[side] {
			out.Number(refFields[side], int(ref), nil)
		}
	}
	state := c.state
	if state == open && c.handshakeStalled() {
		state = requested
	}
	out.Number(stateField, int(state), nil)
	if c.class != UnknownClass {
		out.Number(agreedClassField, int(c.class), nil)
	}
	s.describeKeptTSAP(out, agreedCallingField, c.tsap(tpdu.CallingTSAPCode))
	s.describeKeptTSAP(out, agreedCalledField, c.tsap(tpdu.CalledTSAPCode))
	if s.agreedSize(c) > 0 {
		out.Number(agreedSizeField, s.agreedSize(c), nil)
	}
	if c.negotiated() && s.carrier != RFC983 {
		out.Flag(agreedExtendedField, c.format() == tpdu.Extended, nil)
		out.Flag(agreedFlowField, c.flowControlled(), nil)
		out.Flag(agreedEDField, c.expeditedAgreed(), nil)
		out.Flag(agreedChecksumField, c.checksumAgreed(), nil)
	}
	s.describeEnd(out, c, record.Client)
	s.describeEnd(out, c, record.Server)
	out.Close()
}

func (s *Session) describeKeptTSAP(out *proto.Out, field proto.Field, tsap []byte) {
	if tsap != nil {
		describeTSAP(out, field, out.Keep(tsap), s.carrier)
	}
}

// idleSender stands for each end of a connection that has no transfer state.
var idleSender sender

func (s *Session) describeEnd(out *proto.Out, c *connection, side record.Side) {
	f := &endFields[side]
	own := &idleSender
	if c.transfer != nil {
		own = c.end(side)
	}

	out.Open(f.group, nil)
	out.Number64(f.dts, c.dts[side], nil)
	out.Number64(f.aks, own.aks, nil)
	out.Number64(f.eds, own.expedited.count, nil)
	out.Number64(f.retransmissions, own.retransmissions, nil)
	if c.transfer != nil && c.class != 0 && s.carrier != RFC983 {
		f.describeWindow(out, c, own)
		f.describeAnnounced(out, &own.timers)
		if s.mayBeClass4(c) {
			f.describeMeasured(out, c, side)
		}
	}
	out.Close()
}

func (f *senderFields) describeWindow(out *proto.Out, c *connection, own *sender) {
	if own.counting {
		out.Number64(f.next, uint64(own.next), nil)
	}
	w := &own.window
	if !w.known {
		return
	}

	closedFor := int64(w.closedFor)
	if w.closed.Happened() {
		until := out.Now().Time
		if c.ended() {
			until = c.ending.At.Time
		}
		closedFor += max(until-w.closed.Time, 0)
	}
	out.Number64(f.acknowledged, uint64(w.lower), nil)
	out.Number64(f.credit, uint64(w.credit), nil)
	out.Duration(f.closed, closedFor)
}

func (f *senderFields) describeAnnounced(out *proto.Out, own *timers) {
	if own.announcedAckTime > 0 {
		out.Number64(f.announcedAckTime, uint64(own.announcedAckTime.Milliseconds()), nil)
	}
	if own.announcedInactivity > 0 {
		out.Number64(f.announcedInactivity, uint64(own.announcedInactivity.Milliseconds()), nil)
	}
}

func (f *senderFields) describeMeasured(out *proto.Out, c *connection, side record.Side) {
	own := &c.end(side).timers
	describeTime(out, f.retransmissionTime, own.Retransmission)
	if own.Transmissions > 0 {
		out.Number(f.transmissions, own.Transmissions, nil)
	}
	describeTime(out, f.windowTime, own.Window)
	if c.ended() && c.ending.By == side && c.ending.OnInactivity {
		describeTime(out, f.inactivityTime, c.ending.PeerSilence)
	}
	describeTime(out, f.roundTrip, own.RoundTrip)

	lastSilence := own.silence(c.end(side.Peer()).timers.lastSent.Time)
	describeTime(out, f.longestSilence, max(own.LongestSilence, lastSilence))
}

// describeTime adds a time, if it is known.
func describeTime(out *proto.Out, field proto.Field, span time.Duration) {
	if span > 0 {
		out.Duration(field, int64(span))
	}
}
