<?xml version="1.0" encoding="UTF-8"?>
<guide xmlns="urn:example:guide" xmlns:dc="http://purl.org/dc/elements/1.1/">
  <dc:title>A First Winter in the Wood</dc:title>
  <dc:creator>Tomasz Wierzba</dc:creator>
  <section level="1">
    <title>Cutting</title>
    <p>Cut <em>low</em> and at a slant, so that rain runs off the stool.</p>
    <section level="2">
      <title>Tools</title>
      <p>A billhook does most of the work.</p>
      <figure><title>Three billhooks</title></figure>
    </section>
  </section>
  <section level="1">
    <title>Regrowth</title>
    <p>Fence out the deer before the first shoots show.</p>
  </section>
</guide>
