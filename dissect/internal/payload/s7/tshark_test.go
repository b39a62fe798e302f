package s7_test

import (
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// comparedFields pairs our fields with tshark's. It knows no types, so values are compared as octets.
var comparedFields = [][2]string{
	{"s7.items.data", "s7comm.resp.data"},
	{"s7.items.area", "s7comm.param.item.area"},
	{"s7.items.byte", "s7comm.param.item.address.byte"},
	{"s7.events.id", "s7comm.cpu.diag_msg.eventid"},
	{"s7.order_number", "s7comm.szl.xy11.0001.anz"},
}

// randomRead has items of odd and even sizes, some of which fail.
func randomRead(random *rand.Rand) [][]byte {
	var items, results [][]byte
	for range 1 + random.IntN(6) {
		value := make([]byte, 1+random.IntN(40))
		for i := range value {
			value[i] = byte(random.Uint32())
		}
		area := traffic.S7Flags + byte(random.IntN(2))
		items = append(items, traffic.S7Item(area, 1, random.IntN(1<<16), 0, traffic.S7Byte, len(value)))
		if random.IntN(4) == 0 {
			results = append(results, traffic.S7Failure(0x05))
		} else {
			results = append(results, traffic.S7Value(value...))
		}
	}
	return [][]byte{traffic.S7Read(1, items...), traffic.S7ReadAnswer(1, results...)}
}

// ourRow writes the compared fields of the latest PDU as tshark does.
func ourRow(f *payloadtest.Flow) string {
	var columns []string
	for _, pair := range comparedFields {
		var values []string
		for field := range strings.SplitSeq(f.Fields, ";") {
			if value, ok := strings.CutPrefix(field, pair[0]+"="); ok {
				values = append(values, value)
			}
		}
		columns = append(columns, strings.Join(values, ","))
	}
	return strings.Join(columns, "|")
}

func tsharkRows(t *testing.T, capture *traffic.Capture) []string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "s7.pcap")
	if err := os.WriteFile(path, capture.Pcap(), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"-n", "-r", path, "-Y", "s7comm", "-T", "fields", "-E", "separator=|"}
	for _, pair := range comparedFields {
		args = append(args, "-e", pair[1])
	}
	out, err := exec.Command("tshark", args...).Output()
	if err != nil {
		t.Fatalf("tshark: %v", err)
	}
	rows := strings.Split(strings.TrimSpace(string(out)), "\n")
	for i, row := range rows {
		rows[i] = strings.TrimRight(row, " ,\r") // it keeps the spaces that fill up an order number
	}
	return rows
}

func TestValuesAgreeWithTshark(t *testing.T) {
	if _, err := exec.LookPath("tshark"); err != nil {
		t.Skip("tshark is not installed")
	}
	pdus := slices.Concat(moduleIdentity, diagnosticBuffer, [][]byte{
		traffic.S7Write(1, word, 0xff, 0xfb), traffic.S7WriteAnswer(1, 0xff),
		traffic.S7UserRequest(1, 2, 1, slices.Concat(traffic.Hex("0001 0101"), word)), traffic.S7UserAnswer(1, 2, 1, 0, cyclicData(1, 2)),
	})
	random := rand.New(rand.NewPCG(7, 15))
	for range 100 {
		pdus = append(pdus, randomRead(random)...)
	}

	var capture traffic.Capture
	conn := capture.DialCOTP("192.0.2.10:49152", "192.0.2.20:102", 1, 2)
	ends := [...]*traffic.Peer{record.Client: conn.Client, record.Server: conn.Server}
	f := payloadtest.New(t)
	var ours []string
	for i, pdu := range pdus {
		from := record.Side(i % 2)
		ends[from].Send(traffic.TPKT(traffic.DT0(pdu)))
		f.Send(from, payloadtest.TSDU, pdu)
		ours = append(ours, ourRow(f))
	}
	theirs := tsharkRows(t, &capture)
	if len(theirs) != len(ours) {
		t.Fatalf("tshark finds %d PDUs of %d", len(theirs), len(ours))
	}
	for i := range ours {
		payloadtest.Equal(t, ours[i], theirs[i])
	}
}
