package bpf

import (
	"bytes"
	"errors"
	"net"
)

const (
	etherIPv4 = 0x0800
	etherARP  = 0x0806
	etherRARP = 0x8035
	etherIPv6 = 0x86dd
	sapOSI    = 0xfe

	protocolTCP      = 6
	protocolUDP      = 17
	protocolFragment = 44
	protocolSCTP     = 132

	macSize  = 6
	ipv6Size = 40
	maxVLAN  = 0x0fff
)

// expression is a part of a filter.
type expression interface {
	// on says what the part means for frames with the given layout. A "vlan"
	// changes the layout for every part to its right, as it does in tcpdump.
	on(l *layout) (condition, error)
}

type junction struct {
	left, right expression
	both        bool
}

func (j junction) on(l *layout) (condition, error) {
	left, err := j.left.on(l)
	if err != nil {
		return nil, err
	}
	right, err := j.right.on(l)
	if j.both {
		return allOf{left, right}, err
	}
	return oneOf{left, right}, err
}

type inverse struct{ inner expression }

func (i inverse) on(l *layout) (condition, error) {
	inner, err := i.inner.on(l)
	return not{inner}, err
}

type direction uint8

const (
	eitherEnd direction = iota
	source
	destination
	bothEnds
)

func (d direction) of(src, dst condition) condition {
	switch d {
	case source:
		return src
	case destination:
		return dst
	case bothEnds:
		return allOf{src, dst}
	default:
		return oneOf{src, dst}
	}
}

func protocolAlone(word string) expression {
	if n, ok := etherProtocols[word]; ok {
		return linkProtocol(n)
	}
	return ipProtocol{ipProtocols[word], true, true}
}

// linkProtocol is an EtherType or an LLC SAP.
type linkProtocol uint32

func (p linkProtocol) on(l *layout) (condition, error) { return l.carries(uint32(p)), nil }

// isoProtocol is the first octet of an OSI network PDU.
type isoProtocol uint32

func (p isoProtocol) on(l *layout) (condition, error) {
	return allOf{l.carries(sapOSI), octet(l.osiAt()).is(uint32(p))}, nil
}

type ipProtocol struct {
	number     uint32
	ipv4, ipv6 bool
}

func (p ipProtocol) on(l *layout) (condition, error) {
	var versions oneOf
	if p.ipv4 {
		versions = append(versions, allOf{l.carries(etherIPv4), octet(l.payloadAt + 9).is(p.number)})
	}
	if p.ipv6 {
		// tcpdump looks past a fragment header, but past no other extension.
		next := octet(l.payloadAt + 6)
		fragment := allOf{next.is(protocolFragment), octet(l.payloadAt + ipv6Size).is(p.number)}
		versions = append(versions, allOf{l.carries(etherIPv6), oneOf{next.is(p.number), fragment}})
	}
	return versions, nil
}

type ports struct {
	span
	direction direction
	protocols []uint32
}

func (p ports) on(l *layout) (condition, error) {
	ip := l.payloadAt
	ends := func(src, dst field) condition { return p.direction.of(src.in(p.span), dst.in(p.span)) }
	hasPorts := short(ip + 6).masked(0x1fff).is(0) // only the first fragment does
	return oneOf{
		allOf{l.carries(etherIPv4), octet(ip + 9).is(p.protocols...), hasPorts, ends(afterIPv4(ip, 0), afterIPv4(ip, 2))},
		allOf{l.carries(etherIPv6), octet(ip + 6).is(p.protocols...), ends(short(ip+ipv6Size), short(ip+ipv6Size+2))},
	}, nil
}

type hosts struct {
	address, mask []byte
	direction     direction
	alsoARP       bool
}

func (h hosts) on(l *layout) (condition, error) {
	ends := func(src, dst uint32) condition {
		return h.direction.of(equal(l.payloadAt+src, h.address, h.mask), equal(l.payloadAt+dst, h.address, h.mask))
	}
	if len(h.address) == net.IPv6len {
		return allOf{l.carries(etherIPv6), ends(8, 24)}, nil
	}
	ip := allOf{l.carries(etherIPv4), ends(12, 16)}
	if !h.alsoARP {
		return ip, nil
	}
	return oneOf{ip, allOf{oneOf{l.carries(etherARP), l.carries(etherRARP)}, ends(14, 24)}}, nil
}

type station struct {
	mac       []byte
	direction direction
}

func (s station) on(l *layout) (condition, error) {
	if !l.hasMACs {
		return nil, errors.New(`"ether" needs both MAC addresses in every frame`)
	}
	mask := bytes.Repeat([]byte{0xff}, macSize)
	return s.direction.of(equal(l.macsAt+macSize, s.mac, mask), equal(l.macsAt, s.mac, mask)), nil
}

type vlan struct{ ids span }

func (v vlan) on(l *layout) (condition, error) {
	if l.framing != ethernetFraming && l.framing != cookedFraming {
		return nil, errors.New(`it has no tags for "vlan"`)
	}
	if l.tagAside {
		l.tagAside = false
		return linuxTag.masked(maxVLAN).in(v.ids), nil
	}
	tagged := allOf{l.kind.is(0x8100, 0x88a8, 0x9100), short(l.payloadAt).masked(maxVLAN).in(v.ids)}
	l.kind, l.payloadAt = short(l.payloadAt+2), l.payloadAt+4
	return tagged, nil
}
