<?xml version="1.0" encoding="UTF-8"?>
<!-- Cyclone DDS on loopback alone. It finds other participants both by multicast, as Autoware's are found,
     and on the ports of a whole domain, as those with ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST are. -->
<CycloneDDS xmlns="https://cdds.io/config">
  <Domain Id="any">
    <General>
      <Interfaces><NetworkInterface address="127.0.0.1" multicast="true"/></Interfaces>
      <MaxMessageSize>65500B</MaxMessageSize>
    </General>
    <Discovery>
      <ParticipantIndex>auto</ParticipantIndex>
      <MaxAutoParticipantIndex>119</MaxAutoParticipantIndex>
      <Peers><Peer address="127.0.0.1"/></Peers>
    </Discovery>
    <Internal><SocketReceiveBufferSize max="16MB"/></Internal>
  </Domain>
</CycloneDDS>
