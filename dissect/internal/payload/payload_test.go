package payload_test

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/payload"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/exchange"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

var (
	word  = traffic.S7Item(traffic.S7Flags, 0, 20, 0, traffic.S7Word, 1)
	value = traffic.S7Value(0, 1)
)

func TestArbitraryDataIsNotClaimed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	f := payloadtest.New(t)
	for i := range 200_000 {
		tsdu := bytes.Repeat([]byte{byte(i)}, 1+random.IntN(40))
		if i >= 256*40 {
			for j := range tsdu[1:] {
				tsdu[1+j] = byte(random.Uint32())
			}
		}
		line := f.Client(tsdu)
		if line != "" {
			t.Fatalf("%x is taken for %s", tsdu, line)
		}
	}
	payloadtest.Equal(t, f.Finish(true).Payload, "")
	f.WantFindings()
}

func TestOtherDataOnAKnownFlowIsNoFault(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.S7Read(1, word))
	payloadtest.Equal(t, f.Client([]byte("hello")), "")
	f.WantFindings()
}

func TestIsPlain(t *testing.T) {
	for body, want := range map[string]bool{"0802123405": true, "08021234": false, "08021234ff": false, "08e0000000": false, "": false} {
		payloadtest.Equal(t, payload.IsPlain(traffic.Hex(body)), want)
	}
}

func TestAnswersOutOfOrder(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.S7Read(1, word))
	f.Client(traffic.S7Read(2, traffic.S7Item(traffic.S7Flags, 0, 30, 0, traffic.S7Word, 1)))
	payloadtest.Equal(t, f.Server(traffic.S7ReadAnswer(2, value)), "S7 answer read MW30 = 16#0001 in 1 ms")
	payloadtest.Equal(t, f.Server(traffic.S7ReadAnswer(1, value)), "S7 answer read MW20 = 16#0001 in 3 ms")
	f.WantFields("s7.request_frame=1")
	payloadtest.Equal(t, f.Server(traffic.S7ReadAnswer(1, value)), "S7 answer read = 16#0001")
	f.Finish(true)
	payloadtest.Equal(t, f.Line, "2 requests median 1 ms max 3 ms")
}

func TestResponseTimes(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.S7Job(0, traffic.S7Setup(240), nil))
	f.Wait(899 * time.Millisecond)
	f.Server(traffic.S7Answer(0, traffic.S7Setup(240), nil))
	for _, milliseconds := range []time.Duration{30, 10, 20, 40, 200} {
		f.Client(traffic.S7Read(1, word))
		f.Wait((milliseconds - 1) * time.Millisecond)
		f.Server(traffic.S7ReadAnswer(1, value))
	}
	requests := f.Finish(true).Requests
	payloadtest.Equal(t, f.Line, "6 requests median 30 ms max 900 ms")
	// The diagnosis leaves out the set-up.
	payloadtest.Equal(t, requests.Answered, 5)
	payloadtest.Equal(t, time.Duration(requests.Longest), 200*time.Millisecond)
	payloadtest.Equal(t, requests.Latest.Name, "read of MW20")
}

func TestChannelsAreApart(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.S7Read(1, word))
	f.Channel = 1
	f.Client(traffic.OSIData(traffic.MMSRead(1, "A")))
	payloadtest.Equal(t, f.Server(traffic.S7ReadAnswer(1, value)), "S7 answer read = 16#0001")
	f.Channel = 0
	payloadtest.Equal(t, f.Server(traffic.S7ReadAnswer(1, value)), "S7 answer read MW20 = 16#0001 in 3 ms")
	payloadtest.Equal(t, f.Status().Payload, "s7")
}

func TestUnanswered(t *testing.T) {
	late := func(f *payloadtest.Flow) { f.Wait(time.Minute) }
	for name, c := range map[string]struct {
		then     func(*payloadtest.Flow)
		closed   bool
		findings []string
	}{
		"overdue":           {late, false, []string{"warning s7.unanswered: the request in frame 1"}},
		"the capture ends":  {func(f *payloadtest.Flow) { f.Wait(time.Second / 2) }, false, nil},
		"closed at once":    {func(*payloadtest.Flow) {}, true, []string{"note s7.unanswered"}},
		"one direction":     {func(f *payloadtest.Flow) { late(f); f.Out.Flow.PDUs[record.Server] = 0 }, true, nil},
		"answers were lost": {func(f *payloadtest.Flow) { late(f); f.Lost(record.Server) }, true, nil},
		"the client saw more": {func(f *payloadtest.Flow) {
			late(f)
			f.Out.Ahead = true
			f.Client(traffic.S7Read(1, word))
		}, false, nil},
		"asked again": {func(f *payloadtest.Flow) {
			late(f)
			f.Client(traffic.S7Read(1, word))
			f.Server(traffic.S7ReadAnswer(1, value))
		}, true, []string{"warning s7.unanswered: the request in frame 1 got no answer in 1m0.001s"}},
		"answers are slow": {func(f *payloadtest.Flow) {
			f.Client(traffic.S7Read(2, word))
			late(f)
			f.Server(traffic.S7ReadAnswer(2, value))
		}, false, nil},
	} {
		t.Run(name, func(t *testing.T) {
			f := payloadtest.New(t)
			f.Client(traffic.S7Read(1, word))
			c.then(f)
			f.Finish(c.closed)
			f.WantFindings(c.findings...)
			f.WantFields("unanswered=" + strconv.Itoa(len(c.findings)))
		})
	}
}

func TestAnswerCapturedBeforeItsRequest(t *testing.T) {
	f := payloadtest.New(t)
	f.Out.Ahead = true
	f.Server(traffic.S7ReadAnswer(1, value))
	f.Out.Ahead = false
	f.Client(traffic.S7Read(1, word))
	f.Wait(time.Minute)
	f.Finish(true)
	f.WantFindings()
}

func TestPendingRequestsAreBounded(t *testing.T) {
	f := payloadtest.New(t)
	for ref := range exchange.MaxPending + 1 {
		f.Client(traffic.S7Read(ref, word))
	}
	payloadtest.Equal(t, f.Server(traffic.S7ReadAnswer(0, value)), "S7 answer read = 16#0001")
	payloadtest.Equal(t, f.Server(traffic.S7ReadAnswer(1, value)), "S7 answer read MW20 = 16#0001 in 65 ms")
	f.Wait(time.Minute)
	payloadtest.Equal(t, f.Finish(false).Requests.Waiting, 63)
	f.WantFields("requests=65", "unanswered=63", "evicted_requests=1")
	f.WantFindings("note limit.requests", "warning s7.unanswered: 63 requests")
}

func TestAMissedAnswerIsReportedThoughLaterOnesCome(t *testing.T) {
	f := payloadtest.New(t)
	for ref := 1; ref <= 5; ref++ {
		f.Client(traffic.S7Read(ref, word))
		if ref != 2 {
			f.Server(traffic.S7ReadAnswer(ref, value))
		}
		f.Wait(time.Second)
	}
	requests := f.Finish(false).Requests
	payloadtest.Equal(t, requests.Skipped, 1)
	payloadtest.Equal(t, requests.Waiting, 0)
	f.WantFields("requests=5", "unanswered=1")
	f.WantFindings("warning s7.unanswered: the request in frame 3 ")
}

func TestWaitingRequestsStayWithinTheBudget(t *testing.T) {
	const memory, requests = 64 << 10, 20
	budget := proto.NewBudget(memory)
	flows := make([]*payloadtest.Flow, 100)
	for i := range flows {
		flows[i] = payloadtest.New(t)
		flows[i].Out.Flow.Memory = &budget
		for ref := range requests {
			flows[i].Client(traffic.S7Read(ref, word))
		}
	}
	kept := 0
	for _, f := range flows {
		for ref := range requests {
			f.Server(traffic.S7ReadAnswer(ref, value))
		}
		payloadtest.Equal(t, strings.Contains(f.Line, "MW20"), true) // no flow loses its latest
		kept += int(f.Finish(false).Requests.Answered) - 1
	}
	const leastSize = 100
	if kept == 0 || kept*leastSize > memory {
		t.Errorf("%d more requests were kept in %d octets", kept, memory)
	}
	payloadtest.Equal(t, budget.Pending, proto.NewBudget(memory).Pending)
}

func TestARoutineErrorIsCountedButNoFailure(t *testing.T) {
	f := payloadtest.New(t)
	f.Client(traffic.S7UserRequest(1, 4, 1, traffic.Hex("0011 0009")))
	f.Server(traffic.S7UserAnswer(1, 4, 1, 0xd402, nil))
	f.Client(traffic.S7Read(2, word))
	f.Server(traffic.S7ReadAnswer(2, traffic.S7Failure(0x0a)))
	requests := f.Finish(true).Requests
	f.WantFields("errors=2")
	payloadtest.Equal(t, requests.Failed, 1)
	payloadtest.Equal(t, requests.Failures[0].Request, "read MW20")
}

func FuzzChoice(f *testing.F) {
	payloadtest.Fuzz(f, payloadtest.TSDU, []byte("a"), []byte("b"),
		traffic.S7Read(1, word), traffic.OSIData(traffic.MMSRead(1, "A/B")),
		traffic.S7Plus(3, traffic.S7PlusRequest(0x0542, 1, 0)), traffic.TLSRecord(23, value),
		traffic.MMSRead(1, "A"), traffic.Hex("64000603eb7002aabb"))
}
