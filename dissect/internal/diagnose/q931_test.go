package diagnose_test

import (
	"testing"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
)

// h323Call is one call on a connection for call signalling.
type h323Call struct {
	traffic.Conn
	ref int
}

func dialH323(c *traffic.Capture) h323Call {
	return h323Call{Conn: c.Dial(hmi, "192.0.2.20:1720")}.next()
}

// next starts another call on the same connection.
func (h h323Call) next() h323Call {
	h.ref++
	h.Client.Send(traffic.TPKT(traffic.Q931(traffic.Q931Setup, h.ref, traffic.Q931Called("305"))))
	return h
}

func (h h323Call) answer(kind byte, elements ...[]byte) h323Call {
	h.Server.Send(traffic.TPKT(traffic.Q931(kind, h.ref|traffic.Q931ToOrigin, elements...)))
	return h
}

func (h h323Call) hangUp(cause byte) {
	h.Client.Send(traffic.TPKT(traffic.Q931(traffic.Q931ReleaseComplete, h.ref, traffic.Q931Cause(cause))))
}

func TestH323Calls(t *testing.T) {
	const released, normal, busy, noCircuit, outOfOrder, timerExpired = traffic.Q931ReleaseComplete, 16, 17, 34, 38, 102
	const noBandwidth, deflected = 0, 12
	check(t, []situation{
		{"the called end is busy", func(c *traffic.Capture) {
			dialH323(c).answer(released, traffic.Q931Cause(busy))
		}, "failed setup.refused", []string{"305", "cause 17 (user busy)"}},
		{"the reason says more than the cause", func(c *traffic.Capture) {
			dialH323(c).answer(released, traffic.Q931Cause(noCircuit), traffic.H225Reason(noBandwidth))
		}, "failed setup.refused", []string{"cause 34", "no bandwidth", "bit rate"}},
		{"the call is deflected", func(c *traffic.Capture) {
			dialH323(c).answer(released, traffic.H225Reason(deflected))
		}, "ok", nil},
		{"the caller hangs up while it rings", func(c *traffic.Capture) {
			dialH323(c).answer(traffic.Q931Alerting).hangUp(normal)
		}, "ok", []string{"rang"}},
		{"the caller's timer runs out", func(c *traffic.Capture) {
			call := dialH323(c).answer(traffic.Q931Proceeding)
			c.Wait(10 * sec)
			call.hangUp(timerExpired)
		}, "failed setup.unanswered", []string{"10 s", "cause 102"}},
		{"the SETUP gets nothing", func(c *traffic.Capture) {
			dialH323(c).Server.Ack()
			goOn(c, 15*sec)
		}, "failed setup.unanswered", []string{"SETUP"}},
		{"the called end hangs up after a talk", func(c *traffic.Capture) {
			dialH323(c).answer(traffic.Q931Connect).answer(released, traffic.Q931Cause(normal)).Server.Close()
		}, "ok", []string{"connected"}},
		{"a talk is broken off", func(c *traffic.Capture) {
			dialH323(c).answer(traffic.Q931Connect).answer(released, traffic.Q931Cause(outOfOrder))
		}, "failed peer.aborted", []string{"cause 38"}},
		{"TCP is closed in place of a release", func(c *traffic.Capture) {
			dialH323(c).answer(traffic.Q931Proceeding).Server.Close()
		}, "failed peer.hung_up server", []string{"no CONNECT"}},
		{"one call of two fails", func(c *traffic.Capture) {
			dialH323(c).answer(traffic.Q931Connect).next().answer(released, traffic.Q931Cause(busy))
		}, "degraded request.failed", []string{"1 of 2 calls"}},
	})
}
