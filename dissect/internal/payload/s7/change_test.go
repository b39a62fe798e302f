package s7_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

func transferJob(function, errorCode, file string) []byte {
	return traffic.S7Job(1, append(traffic.Hex(function+"00"+errorCode+"00000000 09"), file...), nil)
}

func blockPart(function byte, content string) []byte {
	return traffic.S7Answer(1, []byte{function, 0}, append([]byte{0, byte(len(content)), 0, 0xfb}, content...))
}

// download has the CPU fetch a block, and end with that error code.
func download(f *payloadtest.Flow, file, errorCode string) {
	f.Client(transferJob("1a", "0100", file))
	f.Server(traffic.S7Answer(1, []byte{0x1a}, nil))
	f.Server(transferJob("1b", "0000", file))
	f.Client(blockPart(0x1b, "code"))
	f.Server(transferJob("1c", errorCode, file))
	f.Client(traffic.S7Answer(1, []byte{0x1c}, nil))
}

func changes(f *payloadtest.Flow) string {
	var all []string
	for _, change := range f.Out.Activity().Changes {
		all = append(all, strings.TrimSpace(change.Action+" "+change.Object))
	}
	return strings.Join(all, ", ")
}

func TestADownloadNamesItsBlock(t *testing.T) {
	f := connected(t)
	download(f, "_0C00012P", "0000")
	converse(f, [][]byte{traffic.S7Control(2, "_INSE", []byte("\x01\x000C00012P")), traffic.S7Answer(2, []byte{0x28}, nil)})
	payloadtest.Equal(t, changes(f), "downloaded FC12")
	f.Finish(true)
	f.WantFindings()
}

func TestWhatFailsChangesNothing(t *testing.T) {
	f := connected(t)
	download(f, "_0C00012P", "d20f")
	converse(f, [][]byte{traffic.S7Stop(2), traffic.S7Refusal(2, 0xd241)})
	converse(f, [][]byte{traffic.S7Write(3, word, 0, 0), traffic.S7WriteAnswer(3, 0x05)})
	payloadtest.Equal(t, changes(f), "")
}

func TestDataRecordRoutingIsNoRestart(t *testing.T) {
	payloadtest.Equal(t, connected(t).Client(traffic.S7UserRequest(1, 0x20, 1, nil)), "S7 request start data record routing")
}

func TestTheBlockWithThePasswordIsMasked(t *testing.T) {
	for file, secret := range map[string]bool{"_0B00000A": true, "": true, "_0A00001A": false} {
		f := connected(t)
		f.Out.Extras.Mask = true
		converse(f, [][]byte{traffic.S7Stop(2), traffic.S7Refusal(2, 0xd241)})
		if file != "" {
			converse(f, [][]byte{transferJob("1d", "0000", file), traffic.S7Answer(1, []byte{0x1d}, nil)})
		}
		content := blockPart(0x1e, "sesame")
		f.Server(content)
		payloadtest.Equal(t, bytes.Contains(content, []byte("sesame")), !secret)
	}
}
