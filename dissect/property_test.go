package dissect_test

import (
	"encoding/hex"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// script is what a client sends after its connect request: PDUs with random data.
type script struct {
	conn    traffic.Conn
	capture *traffic.Capture
	layer   string
	data    []string // in hex
	stream  []byte
	ends    []int // of each PDU in stream
}

// newScript starts a connection. If it is joined, the capture has none of its set-up.
func newScript(random *rand.Rand, joined bool) *script {
	s := &script{capture: &traffic.Capture{}, layer: "cotp"}
	port, wrap := 102, traffic.TPKT
	if random.IntN(3) == 0 {
		s.layer = "x25"
		port = 1998
		wrap = traffic.XOT
	}
	if random.IntN(3) == 0 && !joined {
		port = 7000
	}
	s.conn = s.capture.Join(client, fmt.Sprint("192.0.2.20:", port))
	if random.IntN(2) == 0 {
		s.conn.Client.Seq = math.MaxUint32 - uint32(random.IntN(3000))
	}
	s.conn.Handshake()
	if s.layer == "cotp" {
		s.conn.Client.Send(traffic.TPKT(traffic.CR(1, 0, 0)))
	} else {
		s.conn.Client.Send(traffic.X25Call("1234", "5678", traffic.X25Limits(12, 7)))
	}
	if joined {
		s.capture.Frames = nil
	}
	for i := range 5 + random.IntN(25) {
		data := make([]byte, 1+random.IntN([]int{20, 300, 3000}[random.IntN(3)]))
		for j := range data {
			data[j] = byte(random.IntN(256))
			if random.IntN(3) == 0 { // rich in what headers are made of
				data[j] = []byte{0, 0, 3, 1}[random.IntN(4)]
			}
		}
		header := []byte{2, 0xf0, 0x80}
		if s.layer == "x25" {
			header = []byte{0x10, 1, byte(i%8) << 1}
		}
		s.stream = append(s.stream, wrap(header, data)...)
		s.data, s.ends = append(s.data, hex.EncodeToString(data)), append(s.ends, len(s.stream))
	}
	return s
}

type span struct{ from, to int }

func (s *script) cut(random *rand.Rand) (spans []span) {
	most := []int{8, 100, 1460, 5000}[random.IntN(4)]
	for from := 0; from < len(s.stream); {
		to := min(from+1+random.IntN(max(most, len(s.stream)/500)), len(s.stream))
		spans, from = append(spans, span{from, to}), to
	}
	return spans
}

// decode sends the spans, and returns the data of the whole PDUs that come out.
func (s *script) decode(t *testing.T, spans []span) (data []string, result *dissecttest.Result) {
	start := s.conn.Client.Seq
	for _, part := range spans {
		s.conn.Client.Seq = start + uint32(part.from)
		s.conn.Client.Segment(reassembly.ACK, s.stream[part.from:part.to])
	}
	result = dissecttest.Run(t, s.capture, dissect.Options{})
	for _, pdu := range result.PDUs {
		if kind := pdu.Get(s.layer + ".type"); pdu.Get("partial") == "" && kind != "CR" && kind != "CALL" {
			data = append(data, pdu.Get(s.layer+".data"))
		}
	}
	return data, result
}

const propertyRounds = 150

func TestAnyCuttingOrderAndRepeatGivesTheSamePDUs(t *testing.T) {
	for seed := range uint64(propertyRounds) {
		random := rand.New(rand.NewPCG(seed, 1))
		s := newScript(random, false)
		spans := s.cut(random)
		for _, other := range s.cut(random) { // repeats, cut elsewhere
			if random.IntN(4) == 0 {
				spans = slices.Insert(spans, random.IntN(len(spans)), other)
			}
		}
		for range random.IntN(len(spans)) {
			i, j := random.IntN(len(spans)), random.IntN(len(spans))
			spans[i], spans[j] = spans[j], spans[i]
		}
		got, result := s.decode(t, spans)
		if !slices.Equal(got, s.data) {
			t.Fatalf("seed %d: %d PDUs came out of %d, or other ones", seed, len(got), len(s.data))
		}
		for _, id := range dissecttest.Column(result.Findings, "id") {
			if id[:4] == "tcp." || id[:7] == "stream." {
				t.Fatalf("seed %d: %s, but nothing was lost", seed, id)
			}
		}
	}
}

func TestWithLossEveryWholePDUWasSent(t *testing.T) {
	captured, found := 0, 0
	for seed := range uint64(propertyRounds) {
		random := rand.New(rand.NewPCG(seed, 2))
		s := newScript(random, false)
		spans := s.cut(random)
		lost := make([]bool, len(s.stream))
		for range min(1+random.IntN(4), len(spans)-1) {
			i := random.IntN(len(spans))
			for at := spans[i].from; at < spans[i].to; at++ {
				lost[at] = true
			}
			spans = slices.Delete(spans, i, i+1)
		}
		var intact []string
		for i, from := 0, 0; i < len(s.ends); i, from = i+1, s.ends[i] {
			if !slices.Contains(lost[from:s.ends[i]], true) {
				intact = append(intact, s.data[i])
			}
		}
		got, _ := s.decode(t, spans)
		captured, found = captured+len(intact), found+len(got)
		for _, data := range got {
			at := slices.Index(intact, data)
			if at < 0 {
				t.Fatalf("seed %d: invented a %s PDU with the data %.60s", seed, s.layer, data)
			}
			intact = intact[at+1:]
		}
	}
	if found < captured*99/100 {
		t.Errorf("found only %d of the %d PDUs that were captured whole", found, captured)
	}
}

func TestJoiningAnywhereGivesEveryLaterPDU(t *testing.T) {
	for seed := range uint64(propertyRounds) {
		random := rand.New(rand.NewPCG(seed, 3))
		s := newScript(random, true)
		spans := s.cut(random)
		spans = spans[random.IntN(len(spans)):]
		skipped, _ := slices.BinarySearch(append([]int{0}, s.ends...), spans[0].from)
		if got, _ := s.decode(t, spans); !slices.Equal(got, s.data[min(skipped, len(s.data)):]) {
			t.Errorf("seed %d: got %d %s PDUs, want the last %d", seed, len(got), s.layer, len(s.data)-skipped)
		}
	}
}
