package cotp

import (
	"github.com/tpktdump/tpktdump/dissect/internal/iso/tpdu"
	"github.com/tpktdump/tpktdump/dissect/internal/proto"
)

type tsapFields struct {
	group, address, port, service, expeditedAddress, expeditedPort proto.Field
}

func defineTSAP(name, meaning, brief string) tsapFields {
	group := rfc983Layer.Object(name, meaning)
	return tsapFields{
		group:            group,
		address:          group.Text("address", "IP address", proto.Brief(brief)),
		port:             group.Number("port", "Session port", proto.Brief("port %")),
		service:          group.Text("service", "What listens on that session port", proto.Brief("%")),
		expeditedAddress: group.Text("expedited_address", "IP address for expedited data"),
		expeditedPort:    group.Number("expedited_port", "TCP port for expedited data", proto.Brief("expedited-port %")),
	}
}

var (
	rfc983Layer   = proto.Layer("rfc983", "What TPKT version 1 adds to a TPDU", proto.Brief("RFC983"))
	callingFields = defineTSAP("calling", "The caller's TSAP", "from %")
	calledFields  = defineTSAP("called", "The called TSAP", "to %")
	channelField  = rfc983Layer.Enum("channel", "Set on the second TCP connection", []string{"expedited"}, proto.Brief("% channel"))
)

func (s *Session) describeRFC983(out *proto.Out, t *tpdu.TPDU) {
	var calling, called []byte
	if t.Type.IsConnect() {
		calling = t.Parameter(tpdu.CallingTSAPCode)
		called = t.Parameter(tpdu.CalledTSAPCode)
	}
	if calling == nil && called == nil && !s.isExpeditedChannel() {
		return
	}

	out.Open(rfc983Layer, t.Variable)
	callingFields.describe(out, calling)
	calledFields.describe(out, called)
	if s.isExpeditedChannel() {
		out.Number(channelField, 0, nil)
	}
	out.Close()
}

func (f *tsapFields) describe(out *proto.Out, tsap []byte) {
	if tsap == nil {
		return
	}
	out.Open(f.group, tsap)
	address := tpdu.FindAttribute(tsap, tpdu.AddressAttribute)
	if address != nil {
		describeAttribute(out, f.address, f.port, address)
		service := tpdu.ServiceName(address.AddrPort().Port())
		if service != "" {
			out.String(f.service, service, address.PortOctets())
		}
	}
	expedited := tpdu.FindAttribute(tsap, tpdu.ExpeditedAttribute)
	if expedited != nil {
		describeAttribute(out, f.expeditedAddress, f.expeditedPort, expedited)
	}
	out.Close()
}

func describeAttribute(out *proto.Out, addressField, portField proto.Field, attribute tpdu.Attribute) {
	address := attribute.AddrPort()
	out.Text(addressField, address.Addr().AppendTo(out.Room()), attribute.IPOctets())
	out.Number(portField, int(address.Port()), attribute.PortOctets())
}
