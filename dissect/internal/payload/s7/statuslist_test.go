package s7_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func statusList(idAndIndex string, content ...[]byte) [][]byte {
	asked := traffic.Hex(idAndIndex)
	return [][]byte{traffic.S7UserRequest(1, 4, 1, asked), traffic.S7UserAnswer(1, 4, 1, 0, slices.Concat(asked, slices.Concat(content...)))}
}

var (
	moduleIdentity = statusList("0011 0000", traffic.Hex("001c 0002"),
		traffic.Hex("0001"), []byte("6ES7 315-2EH14-0AB0 "), traffic.Hex("00c0 0004 0001"),
		traffic.Hex("0007"), []byte(strings.Repeat(" ", 20)), traffic.Hex("00c0 5603 0206"))
	diagnosticBuffer = statusList("00a0 0000", traffic.Hex("0014 0002"),
		traffic.Hex("4562 ff84 0000000000000000 2402291359581235"),
		traffic.Hex("2522 0179 0102030405060708 2402291359581005"))
)

func converse(f *payloadtest.Flow, exchange [][]byte) string {
	f.Client(exchange[0])
	return f.Server(exchange[1])
}

func TestModuleIdentity(t *testing.T) {
	f := connected(t)
	f.Out.Extras.Report = true
	converse(f, moduleIdentity)
	f.WantFields("s7.order_number=6ES7 315-2EH14-0AB0", "s7.firmware=V3.2.6")
	device := f.Out.Activity().Identity[f.Out.From]
	payloadtest.Equal(t, device.Vendor+"/"+device.Model+"/"+device.Revision, "Siemens/6ES7 315-2EH14-0AB0/V3.2.6")
}

func TestDiagnosticBuffer(t *testing.T) {
	f := connected(t)
	payloadtest.Equal(t, converse(f, diagnosticBuffer),
		"S7 answer read SZL 0x00a0 index 0x0000 STOP after an error in the program, read past the end of an area in 1 ms")
	f.WantFields("s7.events.time=2024-02-29T13:59:58.123Z", "s7.events.ob=121", "s7.events.details=0102030405060708")
}

// part is an answer that holds a part of a list.
func part(more byte, content string) []byte {
	const partRefOffset, moreOffset = 18, 19
	answer := traffic.S7UserAnswer(1, 4, 1, 0, []byte(content))
	answer[partRefOffset] = 9
	answer[moreOffset] = more
	return answer
}

func TestAListInParts(t *testing.T) {
	const header = "\x00\x1c\x00\x00\x00\x0a\x00\x02"
	askNext := traffic.S7UserRequest(1, 4, 1, nil)
	for _, middleIsLost := range []bool{false, true} {
		f := connected(t)
		converse(f, [][]byte{traffic.S7UserRequest(1, 4, 1, []byte(header[:4])), part(1, header+"\x00\x01Mi")})
		if !middleIsLost {
			converse(f, [][]byte{askNext, part(1, "ll 2\x00\x00")})
		}
		converse(f, [][]byte{askNext, part(0, "\x00\x05S C-1234")})
		payloadtest.Equal(t, strings.Contains(f.Fields, "s7.station_name="), !middleIsLost)
		if !middleIsLost {
			f.WantFields("s7.station_name=Mill 2", "s7.serial_number=S C-1234")
		}
	}
}
