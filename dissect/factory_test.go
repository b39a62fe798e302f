package dissect_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
	"github.com/google/gopacket/pcapgo"
	tcpassembly "github.com/google/gopacket/reassembly"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// streamPDUs holds the octets of the PDUs in each direction of each TCP connection, in order.
type streamPDUs map[string][]string

func (s streamPDUs) add(r *record.Record) {
	if r.Kind == record.PDU && r.Ends.TCP && !r.Partial {
		from, to := r.Ends.Side[r.From], r.Ends.Side[r.From.Peer()]
		direction := fmt.Sprintf("%s:%d>%s:%d", from.Address, from.Port, to.Address, to.Port)
		s[direction] = append(s[direction], string(r.Buffers[record.Wire]))
	}
}

type capturedAt int64

func (c capturedAt) GetCaptureInfo() gopacket.CaptureInfo {
	return gopacket.CaptureInfo{Timestamp: time.Unix(0, int64(c))}
}

// throughFactory decodes a capture as a program with its own assembler does.
func throughFactory(capture *traffic.Capture) streamPDUs {
	found := streamPDUs{}
	analyzer := dissect.New(dissect.Options{}, found.add)
	assembler := tcpassembly.NewAssembler(tcpassembly.NewStreamPool(analyzer.StreamFactory()))
	for _, frame := range capture.Frames {
		packet := gopacket.NewPacket(frame.Data, layers.LayerTypeEthernet, gopacket.Default)
		if tcp, ok := packet.TransportLayer().(*layers.TCP); ok {
			assembler.AssembleWithContext(packet.NetworkLayer().NetworkFlow(), tcp, capturedAt(frame.Time))
		}
	}
	assembler.FlushAll()
	dissect.Close(analyzer)
	return found
}

// comparePaths returns how many PDUs both paths gave.
func comparePaths(t *testing.T, name string, capture *traffic.Capture) (count int) {
	t.Helper()
	want := streamPDUs{}
	dissecttest.Feed(capture, dissect.Options{}, want.add)
	if got := throughFactory(capture); !reflect.DeepEqual(got, want) {
		t.Fatalf("%s: the factory gives %x, and Add %x", name, got, want)
	}
	for _, pdus := range want {
		count += len(pdus)
	}
	return count
}

func readSample(t *testing.T, path string) *traffic.Capture {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	reader, err := pcapgo.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	var capture traffic.Capture
	for {
		data, _, err := reader.ReadPacketData()
		if err != nil {
			return &capture
		}
		capture.Add(data)
	}
}

func TestTheFactoryAgreesOnTheSamples(t *testing.T) {
	paths, err := filepath.Glob("../pcaps/*.pcap")
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	for _, path := range paths {
		count += comparePaths(t, path, readSample(t, path))
	}
	if count < 100 {
		t.Errorf("only %d PDUs in %d samples", count, len(paths))
	}
}

// disorder adds DTs that are cut anywhere, shuffled nearby and now and then repeated.
func disorder(random *rand.Rand, capture *traffic.Capture, sender *traffic.Peer, pdus int) {
	var stream []byte
	for i := range pdus {
		stream = append(stream, traffic.TPKT(traffic.DT0(fmt.Appendf(nil, "%0*d", random.IntN(900), i)))...)
	}
	var frames [][]byte
	for len(stream) > 0 {
		size := min(1+random.IntN(1<<random.IntN(13)), len(stream))
		frames = append(frames, sender.Hold(reassembly.ACK|reassembly.PSH, stream[:size]))
		stream = stream[size:]
	}
	for i := range frames {
		j := min(i+random.IntN(6), len(frames)-1)
		frames[i], frames[j] = frames[j], frames[i]
		capture.Add(frames[i])
		if random.IntN(8) == 0 {
			capture.Add(frames[random.IntN(i+1)])
		}
	}
}

func TestTheFactoryAgreesOnReorderedStreams(t *testing.T) {
	const connections, rounds, pdus, setupPDUs = 2, 3, 10, 2
	for seed := range uint64(25) {
		random := rand.New(rand.NewPCG(seed, 2))
		var capture traffic.Capture
		for range connections { // the second has the ports of the first
			conn := capture.DialCOTP("192.0.2.10:49152", "192.0.2.20:102", 1, 2)
			for range rounds {
				disorder(random, &capture, conn.Client, pdus)
				disorder(random, &capture, conn.Server, pdus)
			}
			if seed%2 == 0 {
				conn.Client.Close()
			} else {
				conn.Server.Reset()
			}
		}
		if count := comparePaths(t, fmt.Sprint("seed ", seed), &capture); count != connections*(setupPDUs+2*rounds*pdus) {
			t.Fatalf("seed %d: %d PDUs", seed, count)
		}
	}
}
