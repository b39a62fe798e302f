package reassembly

// decodePlain is the short way for nearly all frames: untagged Ethernet, IPv4
// with no options or fragments, and TCP, captured whole. It reports false for
// any other frame.
func decodePlain(frame *Frame, packet *Packet) bool {
	const ip, tcp = ethernetSize, ethernetSize + ipv4Size
	data := frame.Data
	if frame.Link != linkEthernet || len(data) < tcp+tcpSize ||
		be16(data[12:]) != etherIPv4 || data[ip] != 0x45 || data[ip+9] != protocolTCP ||
		be16(data[ip+6:])&0x3fff != 0 { // more fragments, and the offset
		return false
	}
	start, end := tcp+int(data[tcp+12]>>4)*4, ip+int(be16(data[ip+2:]))
	if start < tcp+tcpSize || start > end || end > len(data) {
		return false
	}
	packet.Frame, packet.Time = frame.Number, frame.Time
	packet.Payload, packet.Missing = data[start:end], 0
	packet.Network, packet.Carrier = 0, TCP
	packet.Src.setIPv4(data[ip+12:])
	packet.Dst.setIPv4(data[ip+16:])
	packet.SrcPort, packet.DstPort = be16(data[tcp:]), be16(data[tcp+2:])
	packet.Seq, packet.Ack = be32(data[tcp+4:]), be32(data[tcp+8:])
	packet.Flags = Flags(data[tcp+13]) & allFlags
	packet.ClockStep, packet.VLAN, packet.MSS = 0, 0, 0
	packet.DstMAC, packet.SrcMAC = [6]byte(data), [6]byte(data[6:])
	packet.TTL, packet.IPID, packet.Window = data[ip+8], be16(data[ip+4:]), be16(data[tcp+14:])
	if packet.Flags&SYN != 0 {
		packet.MSS = maximumSegmentSize(data[tcp+tcpSize : start])
	}
	return true
}
