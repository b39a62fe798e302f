package main

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tpktdump/tpktdump/internal/testkit/traffic"
	"github.com/tpktdump/tpktdump/reassembly"
)

var faultSamples = []sample{
	{"plant", plant},
}

// The hosts of the plant. The historian lies behind a firewall.
const (
	scadaHost       = "192.0.2.10"
	engineeringHost = "192.0.2.11"
	historianHost   = "198.51.100.5"

	fillerPLC = "192.0.2.20:102"
	mixerPLC  = "192.0.2.21:102"
	boilerPLC = "192.0.2.22:102"
)

// plant is 20 minutes at a mirror port. A firewall forgets the historian's
// idle connections, one controller answers slowly, and an engineer changes a setpoint.
func plant(c *traffic.Capture) {
	stories := []func(*traffic.Capture){pollFiller, pollSlowMixer, archiveBoiler, changeSetpoint}
	for _, story := range stories {
		var part traffic.Capture
		story(&part)
		c.Frames = append(c.Frames, part.Frames...)
	}
	slices.SortStableFunc(c.Frames, func(a, b reassembly.Frame) int { return cmp.Compare(a.Time, b.Time) })
}

func pollFiller(c *traffic.Capture) {
	client := dialPLC(c, scadaHost+":49201", fillerPLC)
	client.identify("6ES7 315-2EH14-0AB0", "Filler")
	client.poll(60, 20*time.Second, 4*time.Millisecond)
}

func pollSlowMixer(c *traffic.Capture) {
	c.Wait(300 * time.Millisecond)
	client := dialPLC(c, scadaHost+":49202", mixerPLC)
	client.identify("6ES7 314-6EH04-0AB0", "Mixer")
	client.poll(58, 20*time.Second, 380*time.Millisecond)
}

// archiveBoiler reads a batch every six minutes, and the firewall's idle time is five.
func archiveBoiler(c *traffic.Capture) {
	const firewallTTL = 255
	const batchPeriod = 6 * time.Minute

	c.Wait(40 * time.Second)
	for batch := range 4 {
		client := dialPLC(c, fmt.Sprintf("%s:%d", historianHost, 50310+batch), boilerPLC)
		client.identify("6ES7 416-3ES07-0AB0", "Boiler")
		client.poll(5, 200*time.Millisecond, 9*time.Millisecond)
		if batch == 3 {
			return
		}

		c.Wait(batchPeriod)
		client.Client.Unsend(client.Ask())
		client.Server.Reset()
		c.SetTTL(firewallTTL)
		c.Wait(5 * time.Second)
	}
}

func changeSetpoint(c *traffic.Capture) {
	const reference, success = 100, 0xff

	c.Wait(11 * time.Minute)
	client := dialPLC(c, engineeringHost+":51877", fillerPLC)
	setpoint := traffic.S7Item(traffic.S7DataBlock, 10, 4, 0, traffic.S7Int, 1)
	ask(c, client.Conn, traffic.S7Write(reference, setpoint, 0x01, 0xf4), 6, traffic.S7WriteAnswer(reference, success))
	client.Client.Close()
}

// plcClient is an S7 client whose controller takes a varying time to answer.
type plcClient struct {
	*traffic.Poller
	capture *traffic.Capture
	random  *rand.Rand
}

func dialPLC(c *traffic.Capture, client, server string) plcClient {
	return plcClient{
		Poller:  c.DialS7(client, server),
		capture: c,
		random:  rand.New(rand.NewPCG(uint64(len(c.Frames)), 0)),
	}
}

// poll reads so many times. Each answer takes between one and one and a half times the delay.
func (p plcClient) poll(times int, pause, delay time.Duration) {
	// A controller's TCP acknowledges a request whose answer takes longer than this.
	const delayedAck = 40 * time.Millisecond

	for range times {
		p.capture.Wait(pause)
		p.Ask()
		wait := delay + time.Duration(p.random.Int64N(int64(delay/2)))
		if wait > delayedAck {
			p.capture.Wait(delayedAck)
			p.Server.Ack()
			wait -= delayedAck
		}
		p.capture.Wait(wait)
		p.Answer()
		p.Client.Ack()
	}
}

// identify reads the status lists with the order number and the station's name.
func (p plcClient) identify(orderNumber, name string) {
	const moduleList, componentList = 0x0011, 0x001c
	const firstEntry = "\x00\x01"

	p.readStatusList(moduleList, fmt.Appendf(nil, "%s%-20s\x00\xc0\x00\x03\x00\x01", firstEntry, orderNumber))

	entry := make([]byte, 34)
	copy(entry, firstEntry+name)
	p.readStatusList(componentList, entry)
}

func (p plcClient) readStatusList(list uint16, entry []byte) {
	const cpuFunctions, readList = 4, 1

	reference := 0x100 + int(list)
	listAndIndex := binary.BigEndian.AppendUint32(nil, uint32(list)<<16)
	request := traffic.S7UserRequest(reference, cpuFunctions, readList, listAndIndex)

	sizeAndCount := []byte{0, byte(len(entry)), 0, 1}
	answer := traffic.S7UserAnswer(reference, cpuFunctions, readList, 0, slices.Concat(listAndIndex, sizeAndCount, entry))
	ask(p.capture, p.Conn, request, 4, answer)
}
