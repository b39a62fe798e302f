package tui

import (
	"strings"
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// panel is an operator panel that polls a controller.
type panel struct {
	traffic.Conn
	frames *traffic.Capture
	ref    int
}

var speed = traffic.S7Item(traffic.S7Flags, 0, 20, 0, traffic.S7Int, 1)

func dialController(frames *traffic.Capture, client, server string) *panel {
	p := &panel{Conn: frames.DialCOTP(client, server, 1, 2), frames: frames}
	p.ask(traffic.S7Job(0, traffic.S7Setup(480), nil), 0, traffic.S7Answer(0, traffic.S7Setup(480), nil))
	return p
}

func dialPanel(frames *traffic.Capture) *panel {
	return dialController(frames, "192.0.2.10:49152", "192.0.2.20:102")
}

func tsdu(data []byte) []byte { return traffic.TPKT(traffic.DT0(data)) }

// ask sends a request, and the answer a millisecond after the delay.
func (p *panel) ask(request []byte, delay time.Duration, answer []byte) {
	p.Client.Send(tsdu(request))
	p.frames.Wait(delay)
	p.Server.Send(tsdu(answer))
	p.ref++
}

func (p *panel) read(delay time.Duration, result []byte) {
	p.ask(traffic.S7Read(p.ref, speed), delay, traffic.S7ReadAnswer(p.ref, result))
}

// poll reads a speed that counts up.
func (p *panel) poll(times int) {
	for range times {
		p.read(0, traffic.S7Value(0, byte(p.ref)))
		p.frames.Wait(98 * time.Millisecond)
	}
}

func TestPollsAreFolded(t *testing.T) {
	var frames traffic.Capture
	panel := dialPanel(&frames)
	panel.poll(50)
	panel.Client.Close()
	browse(t, setup{Config: captured(t, &frames), width: 120, height: 40}, func(u *user) {
		const fold = "48 more rounds like the 2 PDUs above, in 4.7"
		u.press("Enter").sees(fold, "TCP FIN", "1/13")
		u.press("Space").misses(fold).sees("1/108").press("Space").sees(fold)
		u.click(fold).press("Enter").misses(fold).sees("9/108").highlights(" 10 ")
		u.press("Space").highlights(fold)
		u.press(": 6 0 Enter").highlights(" 60 ").misses(fold)
		u.press("Space g").find("MW20 = 30").highlights(" 67 ")
	})
}

func TestWhatDiffersIsNotFolded(t *testing.T) {
	const noSuchObject, success = 0x0a, 0xff
	var frames traffic.Capture
	panel := dialPanel(&frames)
	panel.poll(10)
	panel.read(900*time.Millisecond, traffic.S7Value(0, 1))
	panel.poll(11)
	panel.read(0, traffic.S7Failure(noSuchObject))
	panel.poll(12)
	for value := range byte(5) {
		panel.ask(traffic.S7Write(panel.ref, speed, 0, value), 0, traffic.S7WriteAnswer(panel.ref, success))
	}
	for range 6 {
		panel.Client.Send(traffic.TPKT([]byte{2, 0xf0, 0}))
	}
	browse(t, setup{Config: captured(t, &frames), width: 150, height: 50}, func(u *user) {
		u.press("Enter z g").sees("8 more rounds", "9 more rounds", "10 more rounds", "in 901 ms", "5 more empty DTs")
		folds := strings.Count(u.text(), " more ")
		if folds != 4 {
			t.Errorf("%d folds, want 4, on\n%s", folds, u.text())
		}
	})
}

func TestLadderShowsWhatTCPDid(t *testing.T) {
	var frames traffic.Capture
	panel := dialPanel(&frames)
	panel.poll(10)
	frames.Wait(90 * time.Second)
	panel.poll(1)
	request := tsdu(traffic.S7Read(panel.ref, speed))
	for range 4 {
		panel.Client.Send(request)
		panel.Client.Seq -= uint32(len(request))
		frames.Wait(time.Second)
	}
	panel.Client.Seq += uint32(len(request))
	panel.Client.Segment(reassembly.RST, nil)
	browse(t, setup{Config: captured(t, &frames), width: 120, height: 50}, func(u *user) {
		u.press("Enter").sees("silence", "TCP retransmission", "TCP RST", "8 more rounds", "* marks the proof").highlights("*")
	})
}
