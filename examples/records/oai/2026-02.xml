<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">
  <responseDate>2026-03-01T06:00:00Z</responseDate>
  <request verb="ListRecords" metadataPrefix="oai_dc">https://library.example/oai</request>
  <ListRecords>
    <record>
      <header><identifier>oai:library.example:1</identifier><datestamp>2026-02-11</datestamp></header>
      <metadata>
        <oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
          <dc:title>Hurdle making, second edition</dc:title>
        </oai_dc:dc>
      </metadata>
    </record>
    <record>
      <header status="deleted"><identifier>oai:library.example:2</identifier><datestamp>2026-02-20</datestamp></header>
    </record>
    <record>
      <header><identifier>oai:library.example:3</identifier><datestamp>2026-02-21</datestamp></header>
      <metadata>
        <oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
          <dc:title>Besoms</dc:title>
        </oai_dc:dc>
      </metadata>
    </record>
  </ListRecords>
</OAI-PMH>
