package html

import (
	"bytes"
	"fmt"
	"net"
	"net/netip"
	"slices"

	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/output"
	"github.com/tpktdump/tpktdump/internal/output/ladder"
	"github.com/tpktdump/tpktdump/reassembly"
)

// How much of a flow a ladder shows.
const (
	rowsBefore   = 2 // before each proving frame
	rowsAfter    = 2
	rowsPerFrame = 3
)

// Wording each row of a long flow would take more time than the whole report.
// So past manyRows, only those within nearFrames before a proof are looked at.
const (
	manyRows   = 2000
	nearFrames = 20000
)

// excerpt is the part of one flow that lies around some frames.
type excerpt struct {
	ends  *record.Ends // nil if all the frames are ARP's
	proof []uint64     // in order
	rows  []ladder.Row
	// recent holds the rows since the last that was kept, and skipped is set if there were more.
	recent  []ladder.Row
	skipped bool
	after   int // how many more rows are kept for the last proof
	// lastFrame is that of the latest row, and inFrame counts its rows.
	lastFrame uint64
	inFrame   int
	seenRows  int
	senders   [2]tcpSender
	label     []byte
}

// passesOver reports whether a frame of the flow is too far from the proof to be shown.
func (e *excerpt) passesOver(frame uint64) bool {
	next, _ := slices.BinarySearch(e.proof, frame)
	switch {
	case e.after > 0:
		return false
	case next == len(e.proof):
		return true
	case e.seenRows < manyRows || e.proof[next]-frame <= nearFrames:
		return false
	}
	e.recent = e.recent[:0]
	e.skipped = true
	e.senders = [2]tcpSender{}
	return true
}

func (e *excerpt) addRecord(r *record.Record) {
	if r.Frame < e.lastFrame || e.passesOver(r.Frame) {
		return
	}
	row := ladder.Row{Kind: ladder.Finding, From: r.From, Frame: r.Frame, Time: r.Time}
	if r.Kind == record.Finding {
		row.Label = fmt.Sprintf("%s (%s)", r.Text, r.Rule.ID)
		e.add(row)
		return
	}
	var carriers int
	e.label, carriers = output.AppendBriefLayers(e.label[:0], r)
	isDT := bytes.HasPrefix(e.label, []byte("COTP DT"))
	endsTSDU := bytes.HasPrefix(e.label, []byte("COTP DT EOT"))
	switch {
	case !isDT:
		carriers = 0 // only a DT says nothing beside what it carries
	case !endsTSDU && carriers == 0 && !slices.Contains(e.proof, r.Frame):
		e.lastFrame = r.Frame
		e.inFrame = 0
		return
	}
	row.Kind = ladder.PDU
	row.Label = string(bytes.TrimSpace(e.label[carriers:]))
	e.add(row)
}

func (e *excerpt) addPacket(p *reassembly.Packet) {
	row := ladder.Row{Kind: ladder.Control, From: e.senderOf(p), Frame: p.Frame, Time: p.Time}
	switch p.Carrier {
	case reassembly.TCP:
		seen := e.senders[row.From].follow(p)
		shownByRecords := e.lastFrame == p.Frame && !seen.closes()
		routine := seen.isPlainAck() && !slices.Contains(e.proof, p.Frame)
		if shownByRecords || routine {
			return
		}
		row.Label = seen.String()
	case reassembly.ICMP:
		row.From = row.From.Peer() // its addresses are those of the packet that it quotes
		row.Label = icmpLabel(p)
	default:
		return
	}
	e.add(row)
}

// addOutsidePacket adds a proving frame that is not of the flow.
func (e *excerpt) addOutsidePacket(p *reassembly.Packet) {
	row := ladder.Row{Kind: ladder.Finding, Frame: p.Frame, Time: p.Time}
	switch {
	case p.Carrier == reassembly.ARP:
		row.Label = arpLabel(p)
	case p.Carrier == reassembly.TCP && e.ends != nil:
		row.Kind = ladder.Control
		row.From = e.senderOf(p)
		client := netip.AddrPortFrom(p.Src.IP(), p.SrcPort)
		if row.From == record.Server {
			client = netip.AddrPortFrom(p.Dst.IP(), p.DstPort)
		}
		row.Label = fmt.Sprintf("%v, on another connection (%v)", new(tcpSender).follow(p), client)
	default:
		return
	}
	e.add(row)
}

func (e *excerpt) senderOf(p *reassembly.Packet) record.Side {
	server := &e.ends.Side[record.Server]
	if p.Src.IP() == server.IP && p.SrcPort == server.Port {
		return record.Server
	}
	return record.Client
}

func icmpLabel(p *reassembly.Packet) string {
	icmp := p.ICMP()
	return fmt.Sprintf("ICMP type %d code %d from %s", icmp.Type, icmp.Code, icmp.Sender)
}

func arpLabel(p *reassembly.Packet) string {
	arp := p.ARP()
	mac := net.HardwareAddr(arp.SenderMAC[:])
	if arp.Reply || arp.Sender == arp.Target {
		return fmt.Sprintf("ARP: %s is at %s", arp.Sender, mac)
	}
	return fmt.Sprintf("ARP: %s at %s asks for %s", arp.Sender, mac, arp.Target)
}

// add keeps a row if it is near a proving frame.
func (e *excerpt) add(row ladder.Row) {
	if row.Frame != e.lastFrame {
		e.inFrame = 0
	}
	e.lastFrame = row.Frame
	e.inFrame++
	e.seenRows++
	proves := slices.Contains(e.proof, row.Frame)
	switch {
	case proves && e.inFrame > rowsPerFrame && row.Kind != ladder.Control:
		if e.inFrame == rowsPerFrame+1 {
			e.rows = append(e.rows, ladder.Row{Kind: ladder.Omitted})
		}
	case proves:
		if e.skipped {
			e.rows = append(e.rows, ladder.Row{Kind: ladder.Omitted})
		}
		e.rows = append(e.rows, e.recent...)
		e.rows = append(e.rows, row)
		e.recent = e.recent[:0]
		e.skipped = false
		e.after = rowsAfter
	case e.after > 0:
		e.rows = append(e.rows, row)
		e.after--
	case len(e.recent) == rowsBefore:
		e.recent = append(slices.Delete(e.recent, 0, 1), row)
		e.skipped = true
	default:
		e.recent = append(e.recent, row)
	}
}
