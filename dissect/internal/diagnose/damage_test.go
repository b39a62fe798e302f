package diagnose_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/tpktdump/tpktdump/dissect"
	"github.com/tpktdump/tpktdump/dissect/internal/testkit/dissecttest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// damage is what a capture, and not the network, does to frames.
type damage func(*rand.Rand, []reassembly.Frame) []reassembly.Frame

var damages = map[string]damage{
	"late start": func(random *rand.Rand, frames []reassembly.Frame) []reassembly.Frame {
		return frames[random.IntN(len(frames)):]
	},
	"early end": func(random *rand.Rand, frames []reassembly.Frame) []reassembly.Frame {
		return frames[:random.IntN(len(frames))]
	},
	"dropped frames": func(random *rand.Rand, frames []reassembly.Frame) []reassembly.Frame {
		return slices.DeleteFunc(frames, func(reassembly.Frame) bool { return random.IntN(5) == 0 })
	},
	"dropped burst": func(random *rand.Rand, frames []reassembly.Frame) []reassembly.Frame {
		start := random.IntN(len(frames))
		return slices.Delete(frames, start, min(start+random.IntN(10), len(frames)))
	},
	"one direction": func(random *rand.Rand, frames []reassembly.Frame) []reassembly.Frame {
		const macSize = 6
		unseen := frames[random.IntN(2)].Data[:macSize]
		return slices.DeleteFunc(frames, func(frame reassembly.Frame) bool { return bytes.HasPrefix(frame.Data, unseen) })
	},
	"each frame twice": func(_ *rand.Rand, frames []reassembly.Frame) (twice []reassembly.Frame) {
		for _, frame := range frames {
			twice = append(twice, frame, frame)
		}
		return twice
	},
}

func TestADamagedCaptureOfHealthyTrafficRaisesNoAlarm(t *testing.T) {
	for name, damage := range damages {
		for seed := range uint64(60) {
			random := rand.New(rand.NewPCG(seed, 0))
			var capture traffic.Capture
			pollAndLeave(&capture, random)
			goOn(&capture, 60*sec)
			capture.Frames = damage(random, capture.Frames)
			for i := range capture.Frames {
				capture.Frames[i].Number = uint64(i + 1)
			}
			for _, flow := range dissecttest.Run(t, &capture, dissect.Options{}).Flows {
				if flow.Get("health") != "ok" {
					t.Errorf("%s, seed %d: %s", name, seed, flow.Get("verdict"))
				}
			}
		}
	}
}

func pollAndLeave(c *traffic.Capture, random *rand.Rand) {
	p := c.DialS7(hmi, plc)
	p.Poll(2+random.IntN(8), 400*ms)
	p.Poll(random.IntN(3), 45*sec)
	if random.IntN(2) == 0 {
		p.Client.Close()
	} else {
		p.Client.Reset()
	}
}
