package filter

import (
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/input/capture"
	"github.com/tpktdump/tpktdump/internal/pipeline"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// These tests check that a filter selects the same frames here and in tshark.

// tsharkRows returns, for each frame that passes a filter, some of its fields.
func tsharkRows(t *testing.T, path, filter string, fields ...string) [][]string {
	t.Helper()
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	args := []string{"-n", "-r", path, "-Y", filter, "-T", "fields"}
	// The presentation contexts of ACSE and MMS, in case a sample does not spell them out.
	args = append(args, "-o", `uat:pres_context_list:"1","2.2.1.0.1"`, "-o", `uat:pres_context_list:"3","1.0.9506.2.3"`)
	for _, field := range fields {
		args = append(args, "-e", field)
	}
	out, err := exec.Command("tshark", args...).Output()
	if err != nil {
		t.Fatalf("tshark -Y %q: %v", filter, err)
	}
	var rows [][]string
	for line := range strings.Lines(string(out)) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows
}

// ourRows returns a field of each record of some kinds that passes a filter, sorted and with no repeats.
func ourRows(t *testing.T, n *Names, path, expr string, kinds kindSet, field func(*record.Record) uint64) []string {
	t.Helper()
	filter, err := n.Compile(expr)
	if err != nil {
		t.Fatalf("%s: %v", expr, err)
	}
	source := capture.Open([]string{path}, capture.Options{})
	defer func() { _ = source.Close() }()
	var rows []string
	_, err = pipeline.New(pipeline.Config{}).Each(source, pipeline.Hooks{Record: func(r *record.Record) error {
		if kinds.has(r.Kind) && filter.Match(r) {
			rows = append(rows, strconv.FormatUint(field(r), 10))
		}
		return nil
	}})
	if err != nil {
		t.Fatal(err)
	}
	return sortedSet(rows)
}

func frameOf(r *record.Record) uint64 { return r.Frame }

func clientPortOf(r *record.Record) uint64 { return uint64(r.Ends.Side[record.Client].Port) }

func sortedSet(rows []string) []string { return slices.Compact(slices.Sorted(slices.Values(rows))) }

// whereSet returns the first field of the rows that have a column.
func whereSet(rows [][]string, column int) []string {
	var keys []string
	for _, row := range rows {
		if row[column] != "" {
			keys = append(keys, row[0])
		}
	}
	return sortedSet(keys)
}

// tshark refuses a name that it does not know, so this also checks their spelling.
func TestNamesOfLayersAndElementsAgreeWithTshark(t *testing.T) {
	n := NewNames(dissect.Catalogue())
	fields := []string{"frame.number"}
	for _, name := range slices.Sorted(maps.Keys(presenceTests())) {
		isOfPDUs := kindsWith(n.sources[name]) == pdus
		if isOfPDUs && name != "s7comm-plus" { // that comes from a plug-in
			fields = append(fields, name)
		}
	}
	present := 0
	for _, path := range []string{"../../pcaps/mms.pcap", "../../pcaps/mms-refused.pcap", h323Call(t)} {
		rows := tsharkRows(t, path, "tpkt", fields...)
		for column := 1; column < len(fields); column++ {
			theirs := whereSet(rows, column)
			ours := ourRows(t, n, path, fields[column], pdus, frameOf)
			if !slices.Equal(ours, theirs) {
				t.Errorf("%s in %s: frames %v, but tshark has %v", fields[column], path, ours, theirs)
			}
			present += min(len(ours), 1)
		}
	}
	if present < 15 {
		t.Errorf("only %d names were met", present)
	}
}

// troubledPlant has connections from the ports 50001 on, each with one trouble of TCP's, and returns its path.
func troubledPlant(t *testing.T) string {
	t.Helper()
	var frames traffic.Capture
	request := traffic.TPKT(traffic.DT0(traffic.S7Read(1, traffic.S7Item(traffic.S7Flags, 0, 20, 0, traffic.S7Int, 1))))
	answer := traffic.TPKT(traffic.DT0(traffic.S7ReadAnswer(1, traffic.S7Value(0, 7))))
	dial := func(client string) traffic.Conn {
		frames.Wait(time.Second)
		return frames.DialCOTP(client, "192.0.2.20:102", 1, 2)
	}
	keepAlive := func(c traffic.Conn) {
		c.Client.Segment(reassembly.ACK, nil)
		frames.Wait(time.Minute)
		c.Client.Seq--
		c.Client.Segment(reassembly.ACK, nil)
		c.Client.Seq++
		c.Server.Segment(reassembly.ACK, nil)
	}

	healthy := dial("192.0.2.1:50001")
	healthy.Client.Send(request)
	frames.Wait(300 * time.Millisecond)
	healthy.Server.Send(answer)
	healthy.Client.Close()
	addVLANTags(&frames, 7)

	lossy := dial("192.0.2.2:50002")
	lossy.Client.Send(request)
	frames.Wait(time.Second)
	lossy.Client.Seq -= uint32(len(request))
	lossy.Client.Send(request)
	lossy.Server.Send(answer)
	keepAlive(lossy)

	idle := dial("192.0.2.3:50003")
	keepAlive(idle)
	idle.Client.Reset()

	gapped := dial("192.0.2.4:50004")
	gapped.Client.Lose(request)
	gapped.Client.Send(request)
	gapped.Server.Send(answer)
	gapped.Server.Reset()

	dial("192.0.2.5:50005").Client.Send(traffic.TPKT([]byte{0x20, 0xe0, 0, 0}))

	return save(t, &frames)
}

// h323Call has each message with the start of its H.225 body, and returns its path.
func h323Call(t *testing.T) string {
	t.Helper()
	const alerting, connect = 0x01, 0x07
	var frames traffic.Capture
	call := frames.Dial("192.0.2.1:50001", "192.0.2.2:1720")
	message := func(kind byte, callRef int, bodyChoice byte) []byte {
		userUser := append(traffic.Hex("7e 000a 05"), bodyChoice)
		return traffic.TPKT(traffic.Q931(kind, callRef, userUser, traffic.Hex("00 06 0008914a0002")))
	}
	call.Client.Send(message(traffic.Q931Setup, 1, 0))
	call.Server.Send(message(traffic.Q931Proceeding, traffic.Q931ToOrigin+1, 1))
	call.Server.Send(message(alerting, traffic.Q931ToOrigin+1, 3))
	call.Server.Send(message(connect, traffic.Q931ToOrigin+1, 2))
	call.Client.Send(message(traffic.Q931ReleaseComplete, 1, 5))
	return save(t, &frames)
}

func save(t *testing.T, frames *traffic.Capture) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "test.pcap")
	if err := os.WriteFile(path, frames.Pcap(), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func addVLANTags(frames *traffic.Capture, id byte) {
	const afterAddresses = 12
	for i := range frames.Frames {
		frame := &frames.Frames[i]
		frame.Data = slices.Insert(frame.Data, afterAddresses, 0x81, 0x00, 0, id)
		frame.Length = len(frame.Data)
	}
}

func TestFiltersOnFramesAgreeWithTshark(t *testing.T) {
	n := NewNames(dissect.Catalogue())
	path := troubledPlant(t)
	for _, expr := range []string{
		"tpkt and frame.time_relative > 1 and frame.time_relative <= 2.32",
		"tpkt and frame.time_delta == 0.301",
		"tpkt and (eth.src == 02:00:00:00:00:03 or eth.addr == 02:00:00:00:00:01 and not eth.dst == 02:00:00:00:00:14)",
		"s7comm and vlan.id == 7",
		"frame contains ff:04:00:10",
		"s7comm.param.item.length == 1 and s7comm.param.item.transp_size == 5 and tcp.port == 50001",
		"cotp.type == 0x0f and not cotp.reassembled.length and tcp.port == 50001",
		"_ws.malformed",
		"tpkt and not (arp or icmp or dns)",
	} {
		theirs := whereSet(tsharkRows(t, path, expr, "frame.number"), 0)
		ours := ourRows(t, n, path, expr, pdus|findings, frameOf)
		if !slices.Equal(ours, theirs) || len(ours) == 0 {
			t.Errorf("%s: frames %v, but tshark has %v", expr, ours, theirs)
		}
	}
}

func TestFiltersOnTCPSelectTheFlowsOfTsharksFrames(t *testing.T) {
	n := NewNames(dissect.Catalogue())
	path := troubledPlant(t)
	for _, expr := range []string{
		"tcp.flags.reset == 1",
		"tcp.flags.reset == 1 && ip.src == 192.0.2.20",
		"tcp.flags.fin == 1 || tcp.analysis.retransmission",
		"tcp.analysis.keep_alive",
		"tcp.analysis.lost_segment",
		"tcp.analysis.retransmission && ip.dst == 192.0.2.20",
		"tcp.analysis.flags && !tcp.analysis.window_update && !tcp.analysis.keep_alive && !tcp.analysis.keep_alive_ack",
	} {
		var theirs []string
		for _, ports := range tsharkRows(t, path, expr, "tcp.srcport", "tcp.dstport") {
			theirs = append(theirs, slices.DeleteFunc(ports, func(port string) bool { return port == "102" })...)
		}
		ours := ourRows(t, n, path, expr, flows, clientPortOf)
		if !slices.Equal(ours, sortedSet(theirs)) || len(ours) == 0 {
			t.Errorf("%s: the flows from ports %v, but tshark has %v", expr, ours, theirs)
		}
	}
}
