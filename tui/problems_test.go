package tui

import (
	"testing"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/recordtest"
	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

// troubledPlant has a healthy controller, one that refuses two clients, and a slow one.
func troubledPlant(t *testing.T) Config {
	t.Helper()
	const success = 0xff
	var frames traffic.Capture
	healthy := dialPanel(&frames)
	healthy.poll(5)
	healthy.ask(traffic.S7Write(healthy.ref, speed, 0, 1), 0, traffic.S7WriteAnswer(healthy.ref, success))
	for _, client := range []string{"192.0.2.10:50001", "192.0.2.11:50002", "192.0.2.10:50003"} {
		refused := frames.Join(client, "192.0.2.21:102")
		refused.Client.Segment(reassembly.SYN, nil)
		refused.Server.Reset()
	}
	slow := dialController(&frames, "192.0.2.11:50004", "192.0.2.22:102")
	for range 9 {
		slow.read(799*time.Millisecond, traffic.S7Value(0, 1))
	}
	return captured(t, &frames)
}

func TestTwoKeysFromTheProblemToItsProof(t *testing.T) {
	browse(t, setup{Config: troubledPlant(t), untouched: true}, func(u *user) {
		u.sees("[0:Problems 2]", "2 problems in 5 flows", "try: ").highlights("The port is closed").highlights("192.0.2.21:102")
		u.press("Enter").sees("[1:Flows 3]", "Only peer.port_closed at 192.0.2.21").misses("192.0.2.20").highlights(":50001")
		u.press("Enter").highlights("TCP RST").highlights("*").sees("frame 21: from 192.0.2.21:102, at 08:00:00.510000")
		u.press("]").sees(":50002").highlights("TCP RST")
		u.press("Esc Esc").sees("[0:Problems 2]", "Flows 5")
		u.press("j Enter").sees("[1:Flows 1]").highlights("The server is slow")
		u.press("1").sees("[1:Flows 5]").highlights(":50004")
	})
}

func TestAProblemThatOnlyARPShows(t *testing.T) {
	var frames traffic.Capture
	for range 4 {
		frames.AskARP(1, "192.0.2.10", "192.0.2.20")
		frames.Wait(time.Second)
	}
	browse(t, setup{Config: captured(t, &frames), untouched: true}, func(u *user) {
		u.sees("[0:Problems 1]", "asked for 192.0.2.20 by ARP 4 times").press("Enter").sees("No flow shows it")
	})
}

func TestTimesAreInTheUsersZone(t *testing.T) {
	config := troubledPlant(t)
	config.Zone = time.FixedZone("CET", 3600)
	browse(t, setup{Config: config, untouched: true, width: 200}, func(u *user) {
		u.sees("SINCE (local)", "2024-03-01 09:00:00 CET")
		for _, view := range []string{"1", "2", "3", "5", "6"} {
			u.press(view).sees(" 09:00:0").misses(" 08:00:0", "(UTC)")
		}
	})
}

func TestAHealthyCaptureOpensOnItsFlows(t *testing.T) {
	var frames traffic.Capture
	dialPanel(&frames).poll(5)
	browse(t, setup{Config: captured(t, &frames), untouched: true}, func(u *user) {
		u.sees("0:Problems 0", "[1:Flows 1]").press("0").sees("Healthy").press("Enter y 2").sees("[2:Ladder]")
	})
}

func TestALateProblemTakesNoViewAway(t *testing.T) {
	for keys, tab := range map[string]string{"": "[0:Problems 2]", "j": "[1:Flows 3]"} {
		browse(t, setup{fed: true, untouched: true}, func(u *user) {
			u.press(keys)
			u.feed <- func(c *recordtest.Capture) { plant(c.Emit) }
			u.pass(time.Second).sees(tab)
		})
	}
}

func TestTheFilterSelectsTheFlowsOfTheProblems(t *testing.T) {
	browse(t, setup{Config: troubledPlant(t), untouched: true, width: 100}, func(u *user) {
		u.filter("s7").sees("[0:Problems 1]", "Devices 4").misses("The port is closed")
		u.filter("").find("closed").press("=").sees(`Filter: cause == "peer.port_closed"`, "Flows 3")
	})
}

func TestDevicesComeSlowestFirst(t *testing.T) {
	browse(t, setup{Config: troubledPlant(t), width: 120}, func(u *user) {
		u.press("5").sees("[5:Devices 5]", "degraded: The server is slow").highlights("192.0.2.22").highlights("800 ms")
		u.press("j").highlights("192.0.2.20").sees("Changed on it", "192.0.2.10 wrote MW20")
		u.find("192.0.2.11").press("Esc Enter").sees("[1:Flows 2]", "Only 192.0.2.11")
		u.press("Esc").sees("[5:Devices").highlights("192.0.2.11")
		u.press("Tab G =").sees("Filter: addr == 192.0.2.11", "Flows 2")
	})
}
