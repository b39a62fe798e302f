package xot

import (
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
)

var (
	rules proto.Rules

	badVersion = rules.Define(record.Error, "xot.bad_version", "RFC 1613 §4.1",
		"An XOT header has a version other than 0. The receiver must close the connection.",
		"Have the sender write version 0; if it does, the length of its previous packet was wrong.")
	badLength = rules.Define(record.Error, "xot.bad_length", "RFC 1613 §4.1",
		"An XOT header has a length that no X.25 packet can have. The receiver must close the connection.",
		"The sender frames its packets wrongly: the length counts the X.25 packet alone, high octet first.")
	badHeaderIgnored = rules.Define(record.Note, "xot.bad_header_ignored", "RFC 1613 §4.1",
		"An end goes on sending after it got an XOT header with a bad version or length, where it must close the connection.",
		"Mend the sender of the header first. The receiver may be reading packets from the wrong place.")
	otherPort = rules.Define(record.Note, "xot.other_port", "RFC 1613 §5",
		"A circuit is set up on a TCP port other than 1998, the only one that the RFC allows.",
		"None is needed if both ends are set up for that port. Routers often cannot be.")
	secondCircuit = rules.Define(record.Error, "xot.second_circuit", "RFC 1613 §5",
		"A Call or PVC set-up comes on a TCP connection that still carries a circuit.",
		"The sender must open a TCP connection for each circuit; channel numbers do not tell circuits apart.")
	callFromServer = rules.Define(record.Note, "xot.call_from_server", "RFC 1613 §6.1",
		"The first Call or PVC set-up comes from the end that accepted the TCP connection.",
		"None is needed if both ends expect it. A router waits for a Call only on connections that it accepted.")
	missingFlowFacilities = rules.Define(record.Error, "xot.missing_flow_facilities", "RFC 1613 §6.1",
		"A Call lacks the packet size or window size facility, or the Call Confirm that accepts such a Call lacks it too.",
		"Turn on flow control negotiation at the sender, so that it names both values in every Call.")
	packetBeforeCall = rules.Define(record.Error, "xot.packet_before_call", "RFC 1613 §6.1",
		"A TCP connection, captured from its start, begins with neither a Call nor a PVC set-up, or a PVC is used although its set-up was not accepted.",
		"The sender takes an old circuit to be still up, or expects a PVC without setting it up.")
	notDiscarded = rules.Define(record.Note, "xot.not_discarded", "RFC 1613 §6.1",
		"A Clear or Reset answers a packet of an unknown type that came before any Call. Such a packet must be discarded in silence.",
		"Mend the sender of the unknown packet first; it may be a PVC set-up of an older format.")
	windowNotLowered = rules.Define(record.Error, "xot.window_not_lowered", "RFC 1613 §6.2",
		"A modulo 8 Call Confirm accepts a modulo 128 Call and leaves its window above 7.",
		"Set the same modulo at both ends, or have the caller ask for a window of 7 at most.")
	localPacket = rules.Define(record.Error, "xot.local_packet", "RFC 1613 §6.4",
		"A Restart, Reject, Diagnostic or Registration packet, or its confirmation, crosses the TCP connection. The receiver must discard it.",
		"The sender treats XOT as an X.25 line. Turn off its restart procedure and packet retransmission there.")

	pvcVersion = rules.Define(record.Error, "xot.pvc_version", "RFC 1613 §6.5",
		"The version of a PVC set-up packet is not 0x81.",
		"The sender uses a format from before the RFC; update its software.")
	pvcInitiatorStatus = rules.Define(record.Error, "xot.pvc_initiator_status", "RFC 1613 §6.5",
		"The initiator's PVC set-up has a status other than 0.",
		"The initiator sends its own state, where it must send 0.")
	pvcResponderStatus = rules.Define(record.Note, "xot.pvc_responder_status", "RFC 1613 §6.5",
		"The responder's PVC set-up has a status from 0x01 to 0x11, which describes a router's own state and is not meant to be sent. It is taken as a no.",
		"Look at the PVC's state on the responder; it may be trying to connect the PVC itself.")
	pvcBadFlowValues = rules.Define(record.Error, "xot.pvc_bad_flow_values", "RFC 1613 §6.5",
		"A PVC set-up has a window that is not 1 to 127, or a packet size code that is not 4 to 12.",
		"Give the PVC windows from 1 up, and send each packet size as its logarithm: 7 for 128 octets.")
	pvcBadChannel = rules.Define(record.Error, "xot.pvc_bad_channel", "RFC 1613 §6, §6.5",
		"A PVC set-up names a channel above 4095, which the 12 bits of an X.25 header cannot hold.",
		"Check the channel numbers of the PVC, and that the sender writes their high octet first.")
	pvcName = rules.Define(record.Note, "xot.pvc_name", "RFC 1613 §6.5",
		"An interface name in a PVC set-up is not printable ASCII.",
		"Check the name in the initiator's PVC configuration; the responder may fail to find it.")
	pvcFastRetry = rules.Define(record.Note, "xot.pvc_fast_retry", "RFC 1613 §6.5",
		"A failed PVC set-up is tried for the third time in a row with less than 30 s between attempts, where 5 minutes are suggested.",
		"Mend what makes the set-up fail, and make the initiator wait between attempts.")
	pvcPadding = rules.Define(record.Error, "xot.pvc_padding", "RFC 1613 §6.5",
		"A PVC set-up has padding or zero octets between or after the interface names.",
		"The sender must send the bare names; the responder may fail to find a padded one.")
	pvcIllegalPacket = rules.Define(record.Error, "xot.pvc_illegal_packet", "RFC 1613 §6.5",
		"A packet that sets up or clears a call is sent on a PVC.",
		"Configure the channel as a PVC at both ends. A PVC is ended by closing its TCP connection.")
	pvcFlowMismatch = rules.Define(record.Warning, "xot.pvc_flow_mismatch", "RFC 1613 §6.5",
		"The windows or packet sizes of a PVC's two ends are not complementary.",
		"Make each end's incoming values equal to the other's outgoing ones.")
	pvcNoReset = rules.Define(record.Warning, "xot.pvc_no_reset", "RFC 1613 §6.5",
		"Data follows a PVC set-up before any Reset, so the two ends may not agree on sequence numbers.",
		"Each end must reset its X.25 interface's channel once the PVC is connected.")
	pvcCollision = rules.Define(record.Warning, "xot.pvc_collision", "RFC 1613 §6.5",
		"Both ends set up the same PVC at once, each on a TCP connection of its own.",
		"None is needed if one connection then carries the data. If both keep failing, let only one end initiate.")
	pvcBothConnections = rules.Define(record.Error, "xot.pvc_both_connections", "RFC 1613 §6.5",
		"After a collision, one end sends the PVC's data over both TCP connections.",
		"Data can arrive out of order this way. Let only one end initiate the PVC.")
	pvcLeftOpen = rules.Define(record.Note, "xot.pvc_left_open", "RFC 1613 §6.5",
		"After a collision left a PVC with two connections, one has closed and the other is still in use, where it should close too.",
		"None is needed if data flows both ways. Otherwise take the PVC down and up again.")
)
