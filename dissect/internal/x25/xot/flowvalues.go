package xot

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/tpktdump/tpktdump/dissect/internal/x25"
)

// largestModulo bounds a PVC's windows, since its set-up does not say which modulus it uses.
const largestModulo = 128

// FlowValues are the limits on the X.25 interface of a PVC set-up's sender.
type FlowValues struct{ In, Out Direction }

// Direction holds the limits of one direction, as they were sent.
type Direction struct{ Window, SizeCode byte }

// Size returns the packet size in octets, or 0 if its code is not legal.
func (d Direction) Size() uint16 { return x25.PacketSize(d.SizeCode) }

// SizeText gives the packet size in octets, or else its code.
func (d Direction) SizeText() string {
	if d.Size() == 0 {
		return fmt.Sprintf("the impossible code %d", d.SizeCode)
	}
	return strconv.Itoa(int(d.Size()))
}

// Mirrored returns the values that the other end must have.
func (v FlowValues) Mirrored() FlowValues { return FlowValues{In: v.Out, Out: v.In} }

// fault says which value is impossible, or returns "".
func (v FlowValues) fault() string {
	var faults []string
	for _, d := range [...]Direction{v.In, v.Out} {
		if !x25.LegalWindow(d.Window, largestModulo) {
			faults = append(faults, fmt.Sprintf("window %d, but only 1 to 127 exist", d.Window))
			break
		}
	}
	for _, d := range [...]Direction{v.In, v.Out} {
		if d.Size() == 0 {
			faults = append(faults, fmt.Sprintf("packet size code %d, but only 4 (16 octets) to 12 (4096 octets) exist", d.SizeCode))
			break
		}
	}
	return strings.Join(faults, "; and ")
}

// mismatch says which of the two ends' values are not complementary.
func mismatch(client, server FlowValues) string {
	const form = "the server has %s %v in and %v out, so the client needs %[3]v in and %[2]v out, but has %[4]v and %[5]v"
	var parts []string
	if client.In.Window != server.Out.Window || client.Out.Window != server.In.Window {
		parts = append(parts, fmt.Sprintf(form, "window", server.In.Window, server.Out.Window, client.In.Window, client.Out.Window))
	}
	if client.In.SizeCode != server.Out.SizeCode || client.Out.SizeCode != server.In.SizeCode {
		parts = append(parts,
			fmt.Sprintf(form, "packet size", server.In.SizeText(), server.Out.SizeText(), client.In.SizeText(), client.Out.SizeText()))
	}
	return strings.Join(parts, "; ")
}
