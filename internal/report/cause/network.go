package cause

import "github.com/tpktdump/tpktdump/dissect/record"

// Faults of the path between the two ends.
var (
	DuplicateAddress = &record.Cause{
		ID:       "net.duplicate_address",
		Title:    "Two devices have one IP address",
		Meaning:  "Two MAC addresses claim the address of one of a flow's ends. Only the report sees this.",
		Advice:   "Give one of the two devices another address.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerRestarted, PeerPortClosed, PeerSilent, PeerHungUp, ForeignReset, NoAnswer, PeerStopped, Loss},
	}

	Prohibited = &record.Cause{
		ID:       "net.prohibited",
		Title:    "A firewall rejects the connection",
		Meaning:  "An ICMP error that quotes the connection says that a filter does not allow it.",
		Advice:   "Allow the port between the two hosts on the device that sent the error.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{NoAnswer, PeerSilent, SetupUnanswered, OneWay, IdleTimeout, Loss, MTU},
	}

	Unreachable = &record.Cause{
		ID:       "net.unreachable",
		Title:    "The server cannot be reached",
		Meaning:  "An ICMP error that quotes the connection says that there is no way to the host. In the report, also ARP requests that nobody answers.",
		Advice:   "Check that the host is on and plugged in, then its address and the routes to it.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{NoAnswer, PeerSilent, SetupUnanswered, OneWay, IdleTimeout, Loss, MTU},
	}

	OneWay = &record.Cause{
		ID:       "net.one_way",
		Title:    "Traffic passes in one direction only",
		Meaning:  "Both ends repeat themselves, in the handshake or later, so what one of them sends does not arrive.",
		Advice:   "Check the server's default gateway, the route back and any firewall on it.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{NoAnswer, PeerSilent, SetupUnanswered, Loss},
	}

	NoAnswer = &record.Cause{
		ID:      "net.no_answer",
		Title:   "Nothing answers",
		Meaning: "The SYN gets nothing.",
		Advice:  "Check the address, that the host is on, and any firewall on the path.",
		Mildest: record.Failed,
		Worst:   record.Failed,
	}

	MTU = &record.Cause{
		ID:       "net.mtu",
		Title:    "Large packets do not get through",
		Meaning:  "Small segments pass and full-size ones never do.",
		Advice:   "Lower the MTU or clamp the MSS, or let ICMP \"fragmentation needed\" through.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerSilent, PeerHung, PeerHungUp, PeerTimeout, SetupUnanswered, RequestUnanswered, Loss},
	}

	Dropped = &record.Cause{
		ID:       "net.dropped",
		Title:    "One message never gets through",
		Meaning:  "A small segment never arrives, however often it is sent, while both ends are still heard.",
		Advice:   "Look in the log of any firewall on the path that inspects these messages.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHung, PeerHungUp, SetupUnanswered, RequestUnanswered, Loss},
	}

	IdleTimeout = &record.Cause{
		ID:       "net.idle_timeout",
		Title:    "A firewall forgot the idle connection",
		Meaning:  "After a silence of 30 s or more, a device on the path resets the connection, or drops it while a new one works.",
		Advice:   "Send keep-alives more often than the firewall's idle time.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerSilent, PeerHungUp, PeerRestarted, ForeignReset, RequestUnanswered, Loss},
	}

	ForeignReset = &record.Cause{
		ID:       "net.foreign_reset",
		Title:    "A device on the path resets the connection",
		Meaning:  "A reset bears an end's address, but not its TTL.",
		Advice:   "Look in the log of the firewall on the path for the rule that matched.",
		Mildest:  record.Failed,
		Worst:    record.Failed,
		Explains: []*record.Cause{PeerHungUp, PeerRestarted, PeerFull, PeerLeak, SetupRefused, Association, Security},
	}

	Loss = &record.Cause{
		ID:       "net.loss",
		Title:    "Packets are lost",
		Meaning:  "At least three segments, and one in a hundred, are sent again after 100 ms or more.",
		Advice:   "Check the error counters and duplex settings of the ports on the path, and the load on the link.",
		Mildest:  record.Degraded,
		Worst:    record.Degraded,
		Explains: []*record.Cause{PeerSlow, NetSlow},
	}

	NetSlow = &record.Cause{
		ID:      "net.slow",
		Title:   "The network is slow",
		Meaning: "The median answer takes 250 ms or more, and the round trip is half of that or more.",
		Advice:  "Ask for more in each request, or find a shorter path.",
		Mildest: record.Degraded,
		Worst:   record.Degraded,
	}
)
