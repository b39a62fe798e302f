package mms

import (
	"bytes"
	"net/netip"
	"slices"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/ber"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/iec61850"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/learned"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/mms/pdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

// maxDenials is how many report control blocks that it did not get a flow keeps.
const maxDenials = 16

// blockOf returns what is known of a block of the device that sent the current PDU.
func blockOf(out *proto.Out, name []byte) *learned.Block {
	return learned.Open(out.Flow, out.From).Block(name)
}

// noteBlockRead learns from the read of a report control block, or of one of its attributes.
func noteBlockRead(out *proto.Out, name []byte, value ber.Element) {
	item := iec61850.ParseItem(name)
	if !item.IsReportBlock() {
		return
	}
	block := blockOf(out, item.TrimAttribute(name))
	if len(item.Attribute) > 0 {
		readAttribute(out, block, string(item.Attribute), value.Content)
		return
	}
	form := iec61850.FixedType(name, value)
	if form == nil {
		return
	}
	block.Read = learned.Reading{}
	var p ber.Parser
	for position, attribute := range p.Each(value.Content) {
		readAttribute(out, block, form.Parts[position].Name, attribute.Content)
	}
}

func readAttribute(out *proto.Out, block *learned.Block, attribute string, content []byte) {
	if block.Read.Flow != flowNumber(out) {
		block.Read = learned.Reading{Flow: flowNumber(out)}
	}
	switch attribute {
	case "RptEna":
		block.Read.Enabled = ber.IsTrue(content)
		block.Read.Frame = out.Frame
	case "Resv", "ResvTms":
		block.Read.Reserved = isReservation(content)
	case "Owner":
		block.Read.Owner = parseOwner(content)
	case "ConfRev":
		block.Revision, block.HasRevision = ber.Uint(content)
	default:
		setAttribute(block, attribute, content)
	}
	if block.Read.Reserved && block.Read.Frame == 0 {
		block.Read.Frame = out.Frame
	}
}

func setAttribute(block *learned.Block, attribute string, content []byte) {
	switch attribute {
	case "RptID":
		block.SetID(content)
	case "DatSet":
		block.SetDataSet(content)
	}
}

// isReservation reads Resv, a boolean, or ResvTms, which is 0 for a free block.
func isReservation(content []byte) bool {
	return slices.ContainsFunc(content, func(octet byte) bool { return octet != 0 })
}

// parseOwner reads an IP address, which some devices pad with zeros.
func parseOwner(content []byte) netip.Addr {
	const ipv4Size = 4
	if len(content) > ipv4Size && !isReservation(content[ipv4Size:]) {
		content = content[:ipv4Size]
	}
	address, ok := netip.AddrFromSlice(content)
	if !ok || address.IsUnspecified() {
		return netip.Addr{}
	}
	return address.Unmap()
}

// followBlockRequest allows for the new sequence numbers that a write to a block may bring.
func (s *Session) followBlockRequest(m *Message) {
	if s.reports == nil {
		return
	}
	for _, attribute := range []string{"$RptEna", "$EntryID", "$PurgeBuf"} {
		if bytes.Contains(m.Service.Content, []byte(attribute)) {
			s.reports.restart()
		}
	}
}

// followBlockWrite reports whether a variable that was written belongs to a report control block, and follows it if so.
func (s *Session) followBlockWrite(m *Message, name []byte, value ber.Element) bool {
	item := iec61850.ParseItem(name)
	if !item.IsReportBlock() || value.Tag == ber.None {
		return item.IsReportBlock()
	}
	name = item.TrimAttribute(name)
	block := blockOf(m.Out, name)
	switch string(item.Attribute) {
	case "RptEna":
		takeOver(m, block).Enabled = ber.IsTrue(value.Content)
		s.reportTracker().restart()
	case "Resv", "ResvTms":
		takeOver(m, block).Reserved = isReservation(value.Content)
	default:
		if string(item.Attribute) == "DatSet" {
			block.HasRevision = false // the device counts the change
		}
		setAttribute(block, string(item.Attribute), value.Content)
		return true
	}

	name = cutText(name)
	if block.Hold.Lasts() {
		m.Out.Activity().Hold(name, m.asked().Frame)
		s.reportTracker().obtained(m.Out, name)
	}
	if block.Hold.Enabled && string(item.Attribute) == "RptEna" {
		s.reportTracker().tookBlock = true
		m.Out.Changed("enabled the reports of", name, m.asked())
	}
	return true
}

// takeOver makes a block's hold that of the current flow.
func takeOver(m *Message, block *learned.Block) *learned.Hold {
	if block.Hold.Flow != flowNumber(m.Out) || !block.Hold.Lasts() {
		block.Hold = learned.Hold{Flow: flowNumber(m.Out), Frame: m.asked().Frame}
	}
	block.Read = learned.Reading{} // what was read before no longer holds
	return &block.Hold
}

// explainByBlock reports whether a write failed because another association holds a report control block, and keeps it if so.
func (s *Session) explainByBlock(m *Message, name []byte, problem pdu.Problem) bool {
	item := iec61850.ParseItem(name)
	busy := problem.Is(pdu.TemporarilyUnavailable)
	withheld := busy || problem.Is(pdu.ObjectAccessDenied)
	if !item.IsReportBlock() || !withheld {
		return false
	}
	name = item.TrimAttribute(name)
	block := blockOf(m.Out, name)
	flow := flowNumber(m.Out)
	if block.Hold.Lasts() && block.Hold.Flow == flow {
		return false
	}

	wasRead := block.Read.Flow == flow && block.Read.Frame != 0
	seenTaken := wasRead && block.Read.Taken()
	seenFree := wasRead && !seenTaken
	heldByOwn := block.Hold.Lasts() && !block.Hold.Ended && !seenFree
	knownTaken := seenTaken || heldByOwn
	if !knownTaken && !suggestsHolder(string(item.Attribute), busy, seenFree) {
		return false
	}
	// The client may have enabled the block itself, before the capture began.
	mayBeOwn := !m.Out.Flow.FromStart[m.Out.From.Peer()] && s.work.Reports > 0
	if mayBeOwn && !isClaim(string(item.Attribute)) {
		return false
	}

	denial := s.reportTracker().deny(m, cutText(name))
	if denial == nil {
		return true
	}
	denial.Attribute = string(cutText(item.Attribute))
	denial.Problem = problem
	if seenTaken {
		denial.SeenTaken = block.Read.Frame
		denial.Owner = block.Read.Owner
	}
	if seenFree {
		denial.SeenFree = block.Read.Frame
	}
	if block.Hold.Lasts() && !seenFree {
		denial.OwnHold = block.Hold.Frame
		denial.OwnHoldEnded = block.Hold.Ended
	}
	return true
}

// isClaim reports whether a client takes a block by writing to that attribute.
func isClaim(attribute string) bool {
	return attribute == "RptEna" || attribute == "Resv" || attribute == "ResvTms"
}

// suggestsHolder reports whether a refused write points to another client by itself.
// busy is set for temporarily-unavailable, and else the access was denied.
func suggestsHolder(attribute string, busy, seenFree bool) bool {
	switch {
	case isClaim(attribute):
		return busy || !seenFree
	case attribute == "GI":
		return false // it is also refused while the block is off
	}
	return busy && !seenFree // many devices deny all changes of the settings
}

// instanceDigits is how many digits number the instances of a block.
const instanceDigits = 2

// sameFamily reports whether two blocks are instances of one.
func sameFamily(known string, name []byte) bool {
	stem := max(len(known)-instanceDigits, len(strings.TrimRight(known, "0123456789")))
	return len(known) == len(name) && known[:stem] == string(name[:stem])
}

// deny counts a denial. It returns the record to fill in if that is the first for the block and its instances.
func (t *reportTracker) deny(m *Message, name []byte) *Denial {
	for i := range t.denials {
		if sameFamily(t.denials[i].What, name) {
			t.denials[i].Count++
			t.denials[i].Obtained = proto.Event{}
			return nil
		}
	}
	if len(t.denials) == maxDenials {
		t.denials[maxDenials-1].Count++
		return nil
	}
	t.denials = append(t.denials, Denial{Refusal: Refusal{What: string(name), Asked: m.asked(), Answered: m.Out.Now(), Count: 1}})
	m.Out.Activity().Wanted = t.denials[0].What
	return &t.denials[len(t.denials)-1]
}

// obtained settles the denials of a block that the client has now taken. To try
// the instances in turn, until one is free, is the ordinary course.
func (t *reportTracker) obtained(out *proto.Out, name []byte) {
	at := slices.IndexFunc(t.denials, func(d Denial) bool { return sameFamily(d.What, name) })
	switch {
	case at < 0:
		return
	case t.denials[at].What != string(name):
		t.denials = slices.Delete(t.denials, at, at+1)
	case !t.denials[at].Obtained.Happened():
		t.denials[at].Obtained = out.Now()
	}
	out.Activity().Wanted = ""
	if len(t.denials) > 0 {
		out.Activity().Wanted = t.denials[0].What
	}
}
