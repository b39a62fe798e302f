package q931_test

import (
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/dissect/internal/payload/payloadtest"
	"github.com/tpktdump/tpktdump/dissect/internal/payload/q931"
	"github.com/tpktdump/tpktdump/dissect/record"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

const back = traffic.Q931ToOrigin

var (
	userUser = traffic.Hex("7e 0003 05 6c70")
	setup    = traffic.Q931(traffic.Q931Setup, 7, []byte{0xa1}, traffic.Param(0x28, 'A'), traffic.Q931Calling("123"), userUser, traffic.Q931Called("4567"))
	proceeds = traffic.Q931(traffic.Q931Proceeding, 7|back, userUser)
)

func plain(f *payloadtest.Flow, body []byte) { f.Plain(f.Out, body) }

func release(cause byte) []byte {
	return traffic.Q931(traffic.Q931ReleaseComplete, 7|back, traffic.Q931Cause(cause))
}

func TestCall(t *testing.T) {
	f := payloadtest.New(t)
	payloadtest.Equal(t, f.Send(record.Client, plain, setup), "Q.931 SETUP call 7 from 123 (A) to 4567")
	payloadtest.Equal(t, f.Send(record.Server, plain, proceeds), "Q.931 CALL PROCEEDING call 7 in 1 ms")
	payloadtest.Equal(t, f.Send(record.Server, plain, nil), "")
	payloadtest.Equal(t, f.Send(record.Server, plain, traffic.Hex("2180 01")), "")
	payloadtest.Equal(t, f.Send(record.Server, plain, release(16)), "Q.931 RELEASE COMPLETE call 7 (normal call clearing)")
	payloadtest.Equal(t, f.Finish(true).Payload, "h323")
	f.WantFindings()
}

func TestBusy(t *testing.T) {
	f := payloadtest.New(t)
	f.Send(record.Client, plain, setup)
	f.Send(record.Server, plain, release(17))
	f.Send(record.Server, plain, release(17))
	payloadtest.Equal(t, f.Finish(true).Outcome, record.Refused)
	payloadtest.Equal(t, payloadtest.FactsOf[*q931.Facts](f).Failures, 1)
	f.WantFindings("note q931.call_failed: the server released the call to 4567 with cause 17 (user busy)")
}

func TestReleaseReasons(t *testing.T) {
	for reason, words := range map[int]string{0: "no bandwidth", 3: "destination rejects the call", 13: "security denied", 24: "hop count exceeded"} {
		f := payloadtest.New(t)
		f.Send(record.Client, plain, setup)
		line := f.Send(record.Server, plain, traffic.Q931(traffic.Q931ReleaseComplete, 7|back, traffic.H225Reason(reason)))
		payloadtest.Equal(t, line, "Q.931 RELEASE COMPLETE call 7 ("+words+") in 1 ms")
		payloadtest.Equal(t, payloadtest.FactsOf[*q931.Facts](f).Failed.Reason, q931.Reason(reason))
	}
}

func TestUnansweredSetup(t *testing.T) {
	f := payloadtest.New(t)
	f.Send(record.Client, plain, setup)
	f.Wait(time.Minute)
	f.Finish(false)
	f.WantFindings("warning q931.unanswered")
}

func TestOtherCodesetsAreSkipped(t *testing.T) {
	f := payloadtest.New(t)
	body := traffic.Q931(traffic.Q931Setup, 7, []byte{0x9e}, traffic.Q931Called("1"), traffic.Q931Called("2"), []byte{0x96}, traffic.Q931Calling("3"))
	payloadtest.Equal(t, f.Send(record.Client, plain, body), "Q.931 SETUP call 7 to 2")
}

func TestMalformed(t *testing.T) {
	f := payloadtest.New(t)
	f.Send(record.Client, plain, setup[:len(setup)-1])
	f.Send(record.Client, plain, setup)
	f.WantFindings()
	f.Send(record.Client, plain, setup[:len(setup)-1])
	f.WantFindings("error q931.malformed")
}

func TestCutEverywhere(t *testing.T) {
	payloadtest.CutEverywhere(t, plain, setup, proceeds, setup, release(16))
}

func FuzzQ931(f *testing.F) {
	withReason := traffic.Q931(traffic.Q931ReleaseComplete, 7|back, traffic.H225Reason(13))
	payloadtest.Fuzz(f, plain, setup, proceeds, setup, release(17), setup, withReason)
}
