package bpf

import (
	"bytes"
	"errors"
	"net"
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

// protocolAlone is what the name of a protocol means with nothing after it.
func protocolAlone(name string) expression {
	if number, ok := etherProtocols[name]; ok {
		return linkProtocol(number)
	}
	if number, ok := isoProtocols[name]; ok {
		return isoProtocol(number)
	}
	onlyIPv4 := name == "icmp" || name == "igmp" || name == "vrrp"
	onlyIPv6 := name == "icmp6"
	return ipProtocol{number: ipProtocols[name], ipv4: !onlyIPv6, ipv6: !onlyIPv4}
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
		versions = append(versions, l.carriesInIPv4(p.number))
	}
	if p.ipv6 {
		// tcpdump looks past a fragment header, but past no other extension.
		nextHeader := octet(l.payloadAt + ipv6NextHeaderAt)
		inFragment := allOf{nextHeader.is(protocolFragment), octet(l.payloadAt + ipv6Size).is(p.number)}
		versions = append(versions, allOf{l.carries(etherIPv6), oneOf{nextHeader.is(p.number), inFragment}})
	}
	return versions, nil
}

type ports struct {
	span
	direction direction
	protocols []uint32
}

func (p ports) on(l *layout) (condition, error) {
	ends := func(src, dst field) condition { return p.direction.of(src.in(p.span), dst.in(p.span)) }
	overIPv4 := ends(afterIPv4(l.payloadAt, sourcePortAt), afterIPv4(l.payloadAt, destinationPortAt))
	afterIPv6 := l.payloadAt + ipv6Size
	overIPv6 := ends(short(afterIPv6+sourcePortAt), short(afterIPv6+destinationPortAt))
	return oneOf{
		allOf{l.carriesInIPv4(p.protocols...), l.isFirstFragment(), overIPv4},
		allOf{l.carriesInIPv6(p.protocols...), overIPv6},
	}, nil
}

// hosts is an IP address or network.
type hosts struct {
	address, mask []byte
	direction     direction
	protocol      string // empty for all that have such addresses
}

func (h hosts) on(l *layout) (condition, error) {
	ends := func(src, dst uint32) condition {
		return h.direction.of(equal(l.payloadAt+src, h.address, h.mask), equal(l.payloadAt+dst, h.address, h.mask))
	}
	if len(h.address) == net.IPv6len {
		return allOf{l.carries(etherIPv6), ends(ipv6SourceAt, ipv6DestinationAt)}, nil
	}
	inIP := allOf{l.carries(etherIPv4), ends(ipv4SourceAt, ipv4DestinationAt)}
	inARP := ends(arpSenderAt, arpTargetAt)
	switch h.protocol {
	case "ip":
		return inIP, nil
	case "arp", "rarp":
		return allOf{l.carries(etherProtocols[h.protocol]), inARP}, nil
	}
	return oneOf{inIP, allOf{oneOf{l.carries(etherARP), l.carries(etherRARP)}, inARP}}, nil
}

var (
	errNoMACs = errors.New(`"ether", "broadcast" and "multicast" need both MAC addresses in every frame`)
	allOnes   = bytes.Repeat([]byte{0xff}, macSize)
)

type macAddress struct {
	mac       []byte
	direction direction
}

func (m macAddress) on(l *layout) (condition, error) {
	if !l.hasMACs {
		return nil, errNoMACs
	}
	return m.direction.of(equal(l.macsAt+macSize, m.mac, allOnes), equal(l.macsAt, m.mac, allOnes)), nil
}

// groupAddress is what "broadcast" or "multicast" means after a protocol, or after none.
func groupAddress(protocol, kind string) expression {
	if kind == "broadcast" {
		return macAddress{allOnes, destination}
	}
	return multicast(protocol)
}

// multicast names the protocol whose destination is looked at. Broadcasts match too.
type multicast string

func (m multicast) on(l *layout) (condition, error) {
	const firstOfClassD = 224
	switch {
	case m == "ip":
		return allOf{l.carries(etherIPv4), octet(l.payloadAt + ipv4DestinationAt).in(span{firstOfClassD, 0xff})}, nil
	case m == "ip6":
		return allOf{l.carries(etherIPv6), octet(l.payloadAt + ipv6DestinationAt).is(0xff)}, nil
	case !l.hasMACs:
		return nil, errNoMACs
	}
	return octet(l.macsAt).masked(groupBit).is(groupBit), nil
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
	tagged := allOf{l.kind.is(tagTypes...), short(l.payloadAt).masked(maxVLAN).in(v.ids)}
	l.kind = short(l.payloadAt + tagControlSize)
	l.payloadAt += tagControlSize + typeSize
	return tagged, nil
}
