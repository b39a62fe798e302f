package dissect_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

const (
	client = "192.0.2.10:49152"
	server = "192.0.2.20:102"
)

func dt(text string) []byte { return traffic.TPKT(traffic.DT0([]byte(text))) }

func long(letter string) []byte { return dt(strings.Repeat(letter, 200)) }

// lengths returns the data length of each DT, or "partial".
func lengths(result *dissecttest.Result) string {
	var all []string
	for _, pdu := range result.PDUs {
		switch {
		case pdu.Get("partial") != "":
			all = append(all, "partial")
		case pdu.Get("cotp.type") == "DT":
			all = append(all, pdu.Get("cotp.data_length"))
		}
	}
	return strings.Join(all, " ")
}

func findings(result *dissecttest.Result) string {
	var all []string
	for _, finding := range result.Findings {
		all = append(all, finding.Get("severity")+":"+finding.Get("id"))
	}
	return strings.Join(all, " ")
}

// Each finding about a stream is raised, and then comes its near miss.
func TestDamagedStreams(t *testing.T) {
	for _, c := range []struct {
		name              string
		send              func(*traffic.Capture, traffic.Conn)
		lengths, findings string
	}{
		{"a whole PDU is lost", func(_ *traffic.Capture, c traffic.Conn) {
			c.Client.Lose(dt("a"))
			c.Client.Send(dt("bb"))
		}, "2", "warning:tcp.gap"},
		{"the last PDU is lost", func(_ *traffic.Capture, c traffic.Conn) {
			c.Client.Lose(dt("a"))
			c.Client.Close()
		}, "", "warning:tcp.gap"},
		{"it is sent again", func(capture *traffic.Capture, c traffic.Conn) {
			late := c.Client.Hold(reassembly.ACK, dt("a"))
			c.Client.Send(dt("bb"))
			capture.Wait(30 * time.Second)
			capture.Add(late)
		}, "1 2", ""},
		{"its acknowledgement overtakes it", func(capture *traffic.Capture, c traffic.Conn) {
			late := c.Client.Hold(reassembly.ACK, dt("a"))
			c.Server.Send(dt("bb"))
			capture.Add(late)
		}, "2 1", ""},
		{"the middle of a PDU is lost, and the rest looks like PDUs", func(_ *traffic.Capture, c traffic.Conn) {
			pdu := dt(strings.Repeat(string(dt("decoy")), 10))
			c.Client.Send(pdu[:10])
			c.Client.Lose(pdu[10:19])
			c.Client.Send(pdu[19:], dt("a"))
		}, "partial 1", "warning:tcp.gap"},
		{"a header is lost, and a far-reaching decoy follows", func(_ *traffic.Capture, c traffic.Conn) {
			c.Client.Lose(dt("lost"))
			c.Client.Send(traffic.Hex("aa 0300ff00 02f080 aa"), dt("a"))
			c.Client.Send(dt("bb"))
		}, "1 2", "warning:tcp.gap warning:stream.resync"},
		{"stray octets", func(_ *traffic.Capture, c traffic.Conn) {
			c.Client.Send(dt("a"), []byte("\r\n"))
			c.Client.Send(dt("bb"))
		}, "1 2", "warning:stream.resync"},
		{"waiting copies differ", func(capture *traffic.Capture, c traffic.Conn) {
			late := c.Client.Hold(reassembly.ACK, dt("a"))
			c.Client.Send(dt("bb"))
			c.Client.Seq -= uint32(len(dt("bb")))
			c.Client.Send(dt("XX"))
			capture.Add(late)
		}, "1 2", "warning:tcp.overlap_conflict"},
		{"waiting copies agree", func(capture *traffic.Capture, c traffic.Conn) {
			late := c.Client.Hold(reassembly.ACK, dt("a"))
			c.Client.Send(dt("bb"))
			c.Client.Seq -= 3
			c.Client.Send(dt("bb")[6:], dt("ccc"))
			capture.Add(late)
		}, "1 2 3", ""},
		{"a short snapshot", func(capture *traffic.Capture, c traffic.Conn) {
			c.Client.Send(dt("a"), long("b"))
			capture.Snap(96)
			c.Client.Send(dt("ccc"))
		}, "1 partial 3", "warning:capture.snaplen"},
		{"a short snapshot of a waiting segment", func(capture *traffic.Capture, c traffic.Conn) {
			late := c.Client.Hold(reassembly.ACK, dt("a"))
			c.Client.Send(long("b"))
			capture.Snap(96)
			c.Client.Send(dt("ccc"))
			capture.Add(late)
		}, "1 partial 3", "warning:capture.snaplen"},
		{"a snapshot that is just long enough", func(capture *traffic.Capture, c traffic.Conn) {
			c.Client.Send(long("b"))
			capture.Snap(54 + len(long("b")))
		}, "200", ""},
		{"the peer closes inside a PDU", func(_ *traffic.Capture, c traffic.Conn) {
			c.Client.Send(long("a")[:50])
			c.Client.Close()
		}, "partial", "warning:stream.truncated_pdu"},
		{"the capture ends inside a PDU", func(_ *traffic.Capture, c traffic.Conn) {
			c.Client.Send(long("a")[:50])
		}, "partial", "note:stream.truncated_pdu"},
		{"a keep-alive and a night inside a PDU", func(capture *traffic.Capture, c traffic.Conn) {
			c.Client.Send(long("a")[:50])
			capture.Wait(12 * time.Hour)
			c.Client.Seq--
			c.Client.Send([]byte{0xff})
			c.Client.Send(long("a")[50:])
		}, "200", ""},
		{"data crosses a reset", func(_ *traffic.Capture, c traffic.Conn) {
			c.Client.Reset()
			c.Server.Send(dt("a"))
		}, "1", ""},
	} {
		var capture traffic.Capture
		c.send(&capture, capture.DialCOTP(client, server, 1, 2))
		result := dissecttest.Run(t, &capture, dissect.Options{})
		if lengths(result) != c.lengths || findings(result) != c.findings || len(result.Flows) != 1 {
			t.Errorf("%s: got %q and %q in %d flows, want %q and %q in one", c.name, lengths(result), findings(result), len(result.Flows), c.lengths, c.findings)
		}
	}
}

func TestJoinedInsideAPDU(t *testing.T) {
	for _, address := range []string{server, "192.0.2.20:7000"} {
		var capture traffic.Capture
		conn := capture.Join(client, address)
		conn.Server.Send(bytes.Repeat([]byte{0xaa}, 1000))
		conn.Server.Send(long("a")[100:], dt("bb")[:2])
		conn.Server.Send(dt("bb")[2:])
		conn.Client.Send(dt("ccc"))
		result := dissecttest.Run(t, &capture, dissect.Options{})
		if lengths(result) != "2 3" || findings(result) != "note:stream.resync" {
			t.Fatalf("%s: got %q and %q", address, lengths(result), findings(result))
		}
		result.PDUs[0].Want(t, "frame=3", "dir=s2c", "flow=1")
		if text := result.Findings[0].Get("text"); !strings.Contains(text, " 1107 octets") {
			t.Errorf("wrong count in %q", text)
		}
	}
}

func TestPortsUsedAgain(t *testing.T) {
	for name, end := range map[string]func(traffic.Conn){
		"closed": func(c traffic.Conn) { c.Client.Close() }, "reset": func(c traffic.Conn) { c.Server.Reset() }, "left": func(traffic.Conn) {},
	} {
		for _, sameNumbers := range []bool{false, true} {
			var capture traffic.Capture
			for range 3 {
				conn := capture.Join(client, server)
				if sameNumbers {
					conn.Client.Seq, conn.Server.Seq = 1, 1
					capture.Wait(5 * time.Second)
				}
				conn.Handshake()
				conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0)))
				conn.Server.Send(traffic.TPKT(traffic.CC(1, 1, 0, 0)))
				end(conn)
			}
			result := dissecttest.Run(t, &capture, dissect.Options{})
			if got := dissecttest.Column(result.Flows, "pdus_s2c"); !slices.Equal(got, []string{"1", "1", "1"}) || len(result.Findings) > 0 {
				t.Errorf("%s, same numbers %v: flows with %v answers, findings %q", name, sameNumbers, got, findings(result))
			}
		}
	}
}

func TestEveryFrameTwice(t *testing.T) {
	var once, twice traffic.Capture
	conn := once.DialCOTP(client, server, 1, 2)
	conn.Client.Send(dt("a"))
	conn.Client.Close()
	for _, frame := range once.Frames {
		twice.Add(frame.Data)
		twice.Add(frame.Data)
	}
	result := dissecttest.Run(t, &twice, dissect.Options{})
	if len(result.Flows) != 1 || lengths(result) != "1" || findings(result) != "" {
		t.Errorf("got %d flows, %q and %q", len(result.Flows), lengths(result), findings(result))
	}
}

func tagged(frame []byte, vlan byte) []byte {
	return slices.Concat(frame[:12], []byte{0x81, 0, 0, vlan}, frame[12:])
}

func TestVLANs(t *testing.T) {
	cell := func(first uint32) *traffic.Capture {
		capture := &traffic.Capture{}
		conn := capture.Join(client, server)
		conn.Client.Seq, conn.Server.Seq = first, first+7000
		conn.Handshake()
		conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0)))
		conn.Server.Send(traffic.TPKT(traffic.CC(1, 1, 0, 0)))
		return capture
	}
	var twoCells, twoCellsJoinedLate, routed, oneWayTagged traffic.Capture
	a, b := cell(1000), cell(2000)
	for i, frame := range a.Frames {
		twoCells.Add(tagged(frame.Data, 1))
		twoCells.Add(tagged(b.Frames[i].Data, 2))
		if i >= 3 {
			twoCellsJoinedLate.Add(tagged(frame.Data, 1))
			twoCellsJoinedLate.Add(tagged(b.Frames[i].Data, 2))
		}
		routed.Add(tagged(frame.Data, 1))
		routed.Add(tagged(frame.Data, 2))
		oneWayTagged.Add(tagged(frame.Data, frame.Data[11]))
	}
	for capture, flows := range map[*traffic.Capture]int{&twoCells: 2, &twoCellsJoinedLate: 2, &routed: 1, &oneWayTagged: 1} {
		if result := dissecttest.Run(t, capture, dissect.Options{}); len(result.Flows) != flows || len(result.PDUs) != 2*flows {
			t.Errorf("got %d flows and %d PDUs, want %d flows", len(result.Flows), len(result.PDUs), flows)
		}
	}
}

func TestDataInSYN(t *testing.T) {
	call := traffic.X25Call("1234", "", traffic.X25Limits(7, 2))
	for want, inSYN := range map[string]int{"error:xot.data_in_syn": len(call), "": 0} {
		var capture traffic.Capture
		conn := capture.Join(client, "192.0.2.20:1998")
		conn.Client.Segment(reassembly.SYN, call[:inSYN])
		conn.Server.Segment(reassembly.SYN|reassembly.ACK, nil)
		conn.Client.Send(call[inSYN:])
		if result := dissecttest.Run(t, &capture, dissect.Options{}); len(result.PDUs) != 1 || findings(result) != want {
			t.Errorf("got %d PDUs and %q, want one and %q", len(result.PDUs), findings(result), want)
		}
	}
}

// While a header is sought, what the peer has answered may lie in the octets that are held up.
func TestAnAnswerIsNotJudgedWhileItsPeerIsHeldUp(t *testing.T) {
	const sizeCode, size1024, size2048 = 0xc0, 10, 11
	for headerFound, want := range map[bool]int{false: 0, true: 1} {
		var capture traffic.Capture
		conn := capture.Dial(client, server)
		conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0, traffic.Param(sizeCode, size1024))))
		conn.Client.Send([]byte("stray octets"))
		if headerFound {
			conn.Client.Send(dt("a"))
		}
		conn.Server.Send(traffic.TPKT(traffic.CC(1, 2, 0, 0, traffic.Param(sizeCode, size2048))))
		result := dissecttest.Run(t, &capture, dissect.Options{})
		if count(result.Findings, "cotp.size_increased") != want {
			t.Errorf("with the header found %v: %q", headerFound, findings(result))
		}
	}
}
